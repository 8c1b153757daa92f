import re
import runpy
from pathlib import Path

from wecopt.testing import check


def test_the_guide_s_examples_run_as_written(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "plugins.md").read_text(encoding="utf-8")
    script = tmp_path / "guide.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), "utf-8")
    names = runpy.run_path(str(script), run_name="__main__")
    check(names["Cone"](radius=3, fineness=0.5))
