using Nestor.Files.Tables;
using Nestor.Quant.Annuities;

namespace Nestor.Files.Mortality;

/// <summary>A table of age and rate, with a column for the sex, or a column of rates for each.</summary>
internal static class PlainRates
{
    private static readonly string[] AgeNames = ["age", "x", "attained age", "age x"];
    private static readonly string[] RateNames = ["rate", "q", "qx", "mort rate", "mortality rate", "mortality", "death rate", "probability of death"];

    public static MortalityFile Read(TableReader table, FileFaults faults)
    {
        Row[] top = [.. table.Peek(0, TableLimits.TitleRows)];
        int at = Array.FindIndex(top, row => row.Width > 1 && new Headings(row, faults).Matching(AgeNames).Length > 0);
        var header = new Headings(
            at >= 0 ? top[at] : top is [{ Width: 2 } first, ..] && first.Glance(0) is not null ? new Row(first.Line, ["age", "rate"], []) : throw faults.Fatal(1, "no mortality table was found; give XTbML, the Society of Actuaries' CSV, or the columns age and rate"),
            faults);
        table.Skip(at + 1);
        int age = header.Matching(AgeNames)[0], sex = header.Matching("sex", "gender").FirstOrDefault(-1);
        int[] others = [.. header.Named.Except([age, sex])], named = header.Matching(RateNames), sexed = [.. others.Where(column => Sexes.In(header[column]) is not null)];
        int[] columns = named.Length == 1 ? named : named.Length == 0 && sex < 0 && sexed.Length is 1 or 2 && sexed.DistinctBy(column => Sexes.In(header[column])).Count() == sexed.Length ? sexed : others.Length == 1 ? others
            : throw faults.Fatal(header.Line, others.Length == 0 ? "there is no column of rates" : $"it is not plain which of {header.List(others)} holds the yearly chance of dying; name that one rate");

        RatesByAge[] bySex = [new(faults), new(faults), new(faults)];
        while (table.Next())
        {
            Sex? own = sex < 0 ? null : Sexes.Parse(table[sex].ToString());
            foreach (int column in columns)
            {
                string? fault = table.Width > header.Count ? FileFaults.TooWide(table.Width, header.Count) : sex >= 0 && own is null ? $"{header.Place(sex)} must be M or F, not {FileFaults.Quote(table[sex])}" : null;
                var (x, rate) = (Number(age, ref fault), Number(column, ref fault));
                if (fault is null && named.Length == 0 && x < 70 && rate > 0.3)
                {
                    throw faults.Fatal(table.Line, $"{header.Place(column)} is {rate} at age {x}, too high for a yearly chance of dying; if it is one, name the column rate");
                }

                if (fault is null)
                {
                    bySex[(int?)(own ?? Sexes.In(header[column])) ?? 0].Add(table.Line, x, rate);
                    continue;
                }

                faults.Add(table.Line, fault!);
                break;
            }
        }

        faults.ThrowIfAny();
        LifeTable?[] tables = [.. bySex.Select(rates => rates.Count > 0 ? rates.ToTable() : null)];
        LifeTable any = tables.FirstOrDefault(each => each is not null) ?? throw faults.Fatal(header.Line, "there are no rates under the header");
        string whose = tables switch { [not null, ..] => "", [_, not null, not null] => " for each sex", [_, not null, _] => " for men", _ => " for women" };
        return new MortalityFile(
            tables[0], tables[1], tables[2], null,
            $"ages {any.FirstAge} to {any.FirstAge + any.Rates.Length - 1}{whose}, from {header.List(columns)}{(others.Length > columns.Length ? $"; not used: {header.List(others.Except(columns))}" : "")}; saved as {table.Format}");

        double Number(int column, ref string? fault)
        {
            string? own = table.Number(column, out double number);
            fault ??= own is null ? null : $"{header.Place(column)} {own}";
            return number;
        }
    }
}
