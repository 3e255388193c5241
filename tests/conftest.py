import os

# As the command does, and before numpy is imported: idle BLAS threads spin while other workers need the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
