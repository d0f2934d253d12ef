import os
import time

import pytest

from solarmet.report.helper import helper_process, share

pytestmark = pytest.mark.skipif(os.cpu_count() == 1, reason="there is no second core")


def test_shared_work_keeps_its_order():
    with helper_process() as helper:
        assert share(bytes, range(50), helper)() == [bytes(n) for n in range(50)]


def test_the_work_is_done_even_if_the_helper_dies():
    with helper_process() as helper:
        helper.submit(time.sleep, 0.2)
        helper.submit(os._exit, 1)
        assert share(bytes, range(5), helper)() == [bytes(n) for n in range(5)]
        assert share(bytes, range(5), helper)() == [bytes(n) for n in range(5)]
