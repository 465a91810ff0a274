using Nestor.Files.Books;

namespace Nestor.Risk.Books;

/// <summary>Gives a policy its money in each of the spec's funds.</summary>
internal static class PolicyFunds
{
    /// <summary>Each fund's amount may have been rounded to a whole unit, and its total by this share.</summary>
    private const double Rounding = 1e-4;

    /// <summary>Returns why it cannot be modelled, or null.</summary>
    public static string? Fill(InforceRow row, BookPolicy policy, AnnuitySpec product, int funds)
    {
        if (row.Funds.Any(amount => amount < 0))
        {
            return "one of its funds is below 0";
        }

        double sum = row.Funds.Sum();
        if (
            row.Funds.Length > 0
            && row.StatedFund is { } stated
            && Math.Abs(sum - stated) > (Rounding * stated) + (0.5 * funds)
        )
        {
            return "its funds' columns do not sum to its fund; is a fund missing from funds?";
        }

        if (sum > 0 && funds > 1)
        {
            policy.Funds.Add(row.Funds);
        }

        bool needsShares = funds > 1 && sum == 0 && policy.Fund > 0;
        return needsShares && product.Allocation.Count == 0
            ? "its split between funds is not given; name a column after each fund, set funds[].column, "
                + "or give its product an allocation"
            : null;
    }
}
