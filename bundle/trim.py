"""What the product never imports or reads."""

import shutil
from pathlib import Path

_ANYWHERE = ("__pycache__", "tests", "*.pyi", "*.pyx", "*.pxd", "*.h", "*.c", "*.cpp", "*.lib", "*.a", "*.pdb")
_OF_PYTHON = """
    Lib/test Lib/idlelib Lib/tkinter Lib/turtledemo Lib/ensurepip Lib/lib2to3 Lib/venv Lib/pydoc_data Lib/distutils
    DLLs/_test*.pyd DLLs/_ctypes_test.pyd DLLs/_tkinter.pyd DLLs/xxlimited*.pyd DLLs/_msi.pyd vcamp140.dll
    api-ms-win-*.dll ucrtbase.dll
"""  # the last two are part of Windows 10
_OF_PACKAGES = """
    cv2/opencv_videoio_ffmpeg*.dll cv2/data/*.xml
    PIL/_imagingtk*.pyd numpy/f2py/src colour/examples colour/htmlcov
    imagecodecs/_jpegxs.* imagecodecs/_heif.* imagecodecs/_jetraw.*
    pydicom/data/test_files pydicom/data/charset_files
"""


def trim(home: Path) -> None:
    patterns = [*(f"**/{own}" for own in _ANYWHERE), *_OF_PYTHON.split()]
    patterns += [f"Lib/site-packages/{own}" for own in _OF_PACKAGES.split()]
    for pattern in patterns:
        for path in list(home.glob(pattern)):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
