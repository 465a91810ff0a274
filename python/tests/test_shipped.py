"""What a new user gets: the package, the notebook, the tutorial and the recipes."""

import re
import sys

import nbclient
import nbformat
from conftest import COMMAND, EXAMPLES, REPOSITORY


def blocks_of(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", (REPOSITORY / "docs" / page).read_text(), re.DOTALL)


def test_it_installs_from_a_wheel_and_from_git_with_the_product_s_version_beside_generated_stubs(shell):
    version = re.search(r"<Version>(.+)</Version>", (REPOSITORY / "Directory.Build.props").read_text())[1]
    pip = f"{sys.executable} -m pip --quiet --disable-pip-version-check"
    offline = "--no-deps --no-index --no-build-isolation"
    check = "import nestor.v1.stub; print(nestor.connect.__name__, nestor.__file__.split('/')[-3])"

    printed = shell(
        f"""
        mkdir -p source stubs/nestor/v1 && touch stubs/nestor/v1/stub.py
        cp -r '{REPOSITORY}/python' source/
        git -C source init -q && git -C source add .
        git -C source -c user.name=test -c user.email=test commit -qm all
        {pip} wheel {offline} source/python
        {pip} install {offline} --target from_wheel nestor-{version}-py3-none-any.whl
        {pip} install {offline} --target from_git "git+file://$PWD/source#subdirectory=python"
        for folder in from_wheel from_git; do
          test -f $folder/nestor/py.typed
          PYTHONPATH=stubs:$folder {sys.executable} -c "{check}"
        done
        """
    )

    assert printed == "connect from_wheel\nconnect from_git\n"


def test_the_notebook_goes_from_an_extract_to_plots(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(REPOSITORY / "python" / "src"))
    monkeypatch.setenv("NESTOR_COMMAND", str(COMMAND))
    monkeypatch.setenv("NESTOR_DATA", str(tmp_path))
    notebook = nbformat.read(EXAMPLES / "python" / "book.ipynb", as_version=4)

    nbclient.execute(notebook, cwd=EXAMPLES / "python", timeout=600)

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4


def test_the_tutorial_s_commands_print_what_it_shows(shell, tmp_path):
    printed = shell("\n".join(blocks_of("tutorial.md", "sh")))

    # The figures depend on the platform's rounding, so only the words around them are compared.
    def words(text):
        return " ".join(re.sub(r"-?\d[\d,.]*", "#", text).split())

    shown = "".join(blocks_of("tutorial.md", "text")).splitlines()
    assert shown and [line for line in shown if words(line) not in words(printed)] == []
    assert "Stochastic reserve" in (tmp_path / "report.html").read_text()


def test_the_recipes_commands_run(shell, tmp_path):
    printed = shell("\n".join(blocks_of("recipes.md", "sh")))

    assert "crash" in printed and "time passing" in printed
    assert (tmp_path / "policies.xlsx").stat().st_size > 0
