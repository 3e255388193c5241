def capture_job():
    pass
