import threading
from concurrent.futures import ThreadPoolExecutor

from threadpoolctl import threadpool_info

from geo_siterisk.core.blas import serial_blas


def blas_threads():
    return [
        library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"
    ]


def test_the_limit_holds_until_the_last_thread_leaves_and_is_then_lifted():
    with serial_blas():  # The main thread has had its turn, and must not keep control.
        pass
    before, entered, may_leave = blas_threads(), threading.Event(), threading.Event()

    def first_in_first_out():
        with serial_blas():
            entered.set()
            may_leave.wait(30)

    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(first_in_first_out)
        entered.wait(30)
        with serial_blas():
            may_leave.set()
            other.result()
            assert set(blas_threads()) == {1}
        assert blas_threads() == before
