import doctest
import inspect

import pytest

import wbc_dask as wbc
from wbc_dask.comparison import Comparison

PUBLIC = {name: getattr(wbc, name) for name in wbc.__all__ if name != "__version__"} | {"Comparison": Comparison}


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_an_example_that_gives_what_it_shows(name, tmp_path, monkeypatch):
    """A method's example goes on from its class's."""
    monkeypatch.chdir(tmp_path)
    public, names, report = PUBLIC[name], {}, []
    members = vars(public).items() if inspect.isclass(public) else []
    parts = {name: public} | {f"{name}.{k}": v for k, v in members if k[0] != "_" and hasattr(v, "__get__")}
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for title, part in parts.items():
        test = doctest.DocTestParser().get_doctest(inspect.getdoc(part) or "", names, title, None, None)
        assert test.examples, f"{title} has no example"
        assert not runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)
        names = test.globs
