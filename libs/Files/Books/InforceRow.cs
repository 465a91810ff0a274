using Nestor.Files.Mortality;

namespace Nestor.Files.Books;

/// <summary>
/// A policy as its row has it. Times are in the contracts' periods, not yet rounded, and rates are per period.
/// </summary>
public sealed class InforceRow(int line, string id, string product, string sex, double[] figures)
{
    public int Line => line;

    /// <summary>Its own, or a count from 1.</summary>
    public string Id => id;

    public string Product => product;

    public string SexText => sex;

    public Sex? Sex => Sexes.Parse(sex);

    public Sex? SecondSex { get; init; }

    /// <summary>The money in each of the spec's funds. Empty if the file has a column for none of them.</summary>
    public double[] Funds { get; init; } = [];

    /// <summary>The whole fund as another column gives it, which those should sum to.</summary>
    public double? StatedFund { get; internal set; }

    /// <summary>Null for an empty cell, or no column. Dates have been turned into ages and times.</summary>
    public double? this[InforceField field]
    {
        get
        {
            double figure = figures[field - InforceField.Fund];
            return double.IsNaN(figure) ? null : figure;
        }
        internal set => figures[field - InforceField.Fund] = value ?? double.NaN;
    }
}
