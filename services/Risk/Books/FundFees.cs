using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Files.Books;

namespace Nestor.Risk.Books;

/// <summary>Gives a spec's funds the fees that its in-force file has for them.</summary>
internal static class FundFees
{
    /// <summary>A larger figure is a percentage.</summary>
    private const double MostYearly = 0.1;

    /// <summary>Half a basis point a year, which allows for a fee that was rounded for a period.</summary>
    private const double Rounding = 5e-5;

    /// <summary>A fee in the spec stands. Returns a warning if the file disagrees with any; else null.</summary>
    public static string? Complete(RunSpec spec, InforceFile file, string name)
    {
        int perYear = spec.Annuity.Period.PerYear();
        List<string> disputed = [];
        foreach (var (fund, inFile) in spec.Funds.Zip(file.YearlyFundFees))
        {
            if (inFile is not { } yearly)
            {
                continue;
            }

            if (!fund.HasFee)
            {
                fund.Fee = Checked(yearly, fund, name) / perYear;
            }
            else if (Math.Abs((fund.Fee * perYear) - yearly) > Rounding)
            {
                disputed.Add($"{fund.Name} has {fund.Fee * perYear:G3} a year in the spec, and {yearly:G3} there");
            }
        }

        if (disputed.Count == 0)
        {
            return null;
        }

        return $"The fees of {disputed.Count} of the funds disagree with {name}: {disputed[0]}. "
            + "The spec's are charged. Leave a fund's fee out to take the file's.";
    }

    private static double Checked(double yearly, FundSpec fund, string name)
    {
        if (yearly is >= 0 and <= MostYearly)
        {
            return yearly;
        }

        string cause = $"the fee of {fund.Name} is {yearly}, and must be from 0 to {MostYearly} a year";
        throw FaultStatus.ToException(new Fault("book.file", $"{name}: {cause}; give a percentage a % sign"));
    }
}
