"""Makes a data frame ready to be sent, so that nothing in it is lost or changes its meaning."""

import pandas

from nestor.errors import Fault, InputError, warn


def as_table(frame: pandas.DataFrame, path: str) -> pandas.DataFrame:
    """A copy with any named index as a column, and with whole numbers that are written without a point."""
    table = frame.copy()
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        table = table.reset_index(level=named)
    elif not any(frame.index.names) and not pandas.api.types.is_integer_dtype(frame.index):
        warn([f"{path}: the data frame's index has no name, so it is not sent. Name it with rename_axis to send it."])

    if not table.columns.is_unique:
        twice = table.columns[table.columns.duplicated()][0]
        raise InputError(Fault(path, f"the data frame has two columns named '{twice}'"))
    for name in table:
        if isinstance(table[name].dtype, pandas.PeriodDtype):
            raise InputError(Fault(path, f"the column '{name}' holds periods; give dates, such as from to_timestamp"))
        if _holds_whole_numbers(table[name]):
            table[name] = table[name].astype("Int64")
    return table


def with_gaps_marked(extract: pandas.DataFrame) -> pandas.DataFrame:
    """In an extract an empty cell means that none of a fund is held, but NaN gets a warning that it is not known."""
    marked = extract.copy()
    for name in extract.select_dtypes("number"):
        marked[name] = extract[name].astype(object).where(extract[name].notna(), "NaN")
    return marked


def _holds_whole_numbers(column: "pandas.Series[float]") -> bool:
    """One missing value makes pandas hold ids and product codes as floats, which it would write as 1001.0."""
    if not pandas.api.types.is_float_dtype(column):
        return False
    given = column.dropna()
    return bool(((given % 1 == 0) & (given.abs() < 2**53)).all())
