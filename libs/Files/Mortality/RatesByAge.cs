using Nestor.Quant.Contracts;

namespace Nestor.Files.Mortality;

/// <summary>Collects a table's rows of rates in any order, and checks them. NaN is a rate that is not given.</summary>
internal sealed class RatesByAge(FileFaults faults)
{
    public const int Oldest = 149;

    private readonly SortedDictionary<int, (int Line, double[] Rates)> rows = [];

    public int Count => rows.Count;

    public Dictionary<int, double[]> Rows => rows.ToDictionary(row => row.Key, row => row.Value.Rates);

    public void Add(int line, double age, params double[] rates)
    {
        if (rates.All(double.IsNaN))
        {
            return;
        }

        if (Fault(age, rates) is { } fault)
        {
            faults.Add(line, fault);
        }
        else if (!rows.TryAdd((int)age, (line, rates)))
        {
            faults.Add(line, $"age {age} is also on line {rows[(int)age].Line}");
        }
    }

    /// <summary>Of each age's first rate.</summary>
    public LifeTable ToTable()
    {
        faults.ThrowIfAny();
        foreach (var (last, next) in rows.Zip(rows.Skip(1)))
        {
            if (next.Key > last.Key + 1)
            {
                throw faults.Fatal(next.Value.Line, $"age {next.Key} follows age {last.Key}; a table needs every age");
            }
        }

        return new LifeTable(rows.Keys.FirstOrDefault(), [.. rows.Values.Select(row => row.Rates[0])]);
    }

    private static string? Fault(double age, double[] rates)
    {
        if (age is not (>= 0 and <= Oldest) || !double.IsInteger(age))
        {
            return $"an age must be whole, from 0 to {Oldest}, not {age}";
        }

        if (rates.Length > Oldest || rates.SkipWhile(double.IsNaN).SkipWhile(double.IsFinite).Any(double.IsFinite))
        {
            return $"the rates at age {age} have a gap, or more than {Oldest} columns";
        }

        int wrong = Array.FindIndex(rates, rate => rate is < 0 or > 1);
        if (wrong < 0)
        {
            return null;
        }

        string advice =
            rates[wrong] < 0 ? "is this a scale of improvement?" : "for rates per thousand, set rates_per to 1000";
        return $"the rate at age {age} must be a yearly chance from 0 to 1, not {rates[wrong]}; {advice}";
    }
}
