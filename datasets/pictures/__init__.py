"""A picture file's bytes go in, and upright grey codes come out, with what the file says of their tone and size.

formats.py tells the format and calls its reader: common.py (JPEG, PNG and the like), tiff.py, raw.py, heif.py, jxl.py,
dicom.py or pdf.py (with scans.py). They share pixels.py, stacks.py, boxes.py, png.py, curves.py and profiles.py.
"""
