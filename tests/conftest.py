import os

# As the command does, and before numpy is imported: idle BLAS threads spin while other workers need the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A crash must fail its test, and not pass for a refusal.
os.environ["GRATICULE_DEBUG"] = "1"
