import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import pipedesk
from pipedesk.exchange.files import saving_alone


@contextmanager
def saved_slowly_elsewhere(project, path):
    """As the block begins, another saver has the lock and has yet to write."""
    has_lock = Event()

    def save():
        with saving_alone(path):
            has_lock.set()
            time.sleep(0.3)
            pipedesk.save(project, path)

    with ThreadPoolExecutor(1) as pool:
        saving = pool.submit(save)
        has_lock.wait(60)
        yield
        saving.result()
