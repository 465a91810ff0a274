using Nestor.Quant.Annuities;

namespace Nestor.Files.Mortality;

/// <summary>Collects a table's rates in any order, and checks them.</summary>
internal sealed class RatesByAge(FileFaults faults)
{
    private const int Oldest = 149;
    private readonly SortedDictionary<int, (int Line, double[] Rates)> rows = [];

    public int Count => rows.Count;

    public Dictionary<int, double[]> Rows => rows.ToDictionary(row => row.Key, row => row.Value.Rates);

    public void Add(int line, double age, params double[] rates)
    {
        int wrong = Array.FindIndex(rates, rate => rate is not (>= 0 and <= 1));
        string? fault = age is not (>= 0 and <= Oldest) || !double.IsInteger(age) ? $"an age must be whole, from 0 to {Oldest}, not {age}"
            : wrong >= 0 || rates.Length > Oldest ? $"the rate at age {age} must be a yearly chance from 0 to 1, not {rates[Math.Max(wrong, 0)]}; divide a rate per thousand by 1,000"
            : !rows.TryAdd((int)age, (line, rates)) ? $"age {age} is also on line {rows[(int)age].Line}" : null;
        if (fault is not null)
        {
            faults.Add(line, fault);
        }
    }

    /// <summary>Of each age's first rate.</summary>
    public LifeTable ToTable()
    {
        faults.ThrowIfAny();
        foreach (var (last, next) in rows.Zip(rows.Skip(1)).Where(pair => pair.Second.Key > pair.First.Key + 1))
        {
            throw faults.Fatal(next.Value.Line, $"age {next.Key} follows age {last.Key}; a table needs every age");
        }

        return new LifeTable(rows.Keys.FirstOrDefault(), [.. rows.Values.Select(row => row.Rates[0])]);
    }
}
