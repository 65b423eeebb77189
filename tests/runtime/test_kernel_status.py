import pytest

SLOW = """
import time
from symharvest.runtime import budget, kernel_status, progress
kernel_status.QUIET_SECONDS = 0.1

def work():
    progress.report("Thinking")
    yield time.sleep(600)

print(budget.stream_within(1.5, work).stopped)
"""


@pytest.mark.needs_fork
def test_a_kernel_shows_progress_only_while_it_waits_for_the_package():
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    lines = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *place):
            if message["msg_type"].endswith("display_data"):
                lines.append(message["content"]["data"]["text/plain"])
            return super().process_message(message, *place)

    cells = [nbformat.v4.new_code_cell(source) for source in (SLOW, "time.sleep(0.7)")]
    slow, unrelated = Client(nbformat.v4.new_notebook(cells=cells), timeout=120).execute().cells
    assert any(line.startswith("Thinking…") for line in lines)
    shown = [output.get("text") or output.data["text/plain"] for output in slow.outputs]
    assert "".join(shown) == "the budget of 1.5 s ran out\n"
    assert unrelated.outputs == []
