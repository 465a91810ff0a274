using Nestor.Quant.Contracts;
using Nestor.Quant.Projection;

namespace Nestor.Quant.Accounts;

/// <summary>What an account needs to know of a policy beyond its guarantee.</summary>
/// <param name="Count">How many policies its row stands for.</param>
/// <param name="GrossFee">The insurer's own. A contract's may have a fund manager's fee folded in.</param>
/// <param name="SurrenderCharges">Shares of the fund, by periods since issue, in rising order.</param>
public sealed record PolicyTerms(double Count, double GrossFee, IReadOnlyList<LapseRate> SurrenderCharges)
{
    internal double SurrenderCharge(int sinceIssue)
    {
        double charge = 0;
        for (int row = 0; row < SurrenderCharges.Count && SurrenderCharges[row].From <= sinceIssue; row++)
        {
            charge = SurrenderCharges[row].Rate;
        }

        return charge;
    }
}

/// <summary>A ledger that keeps some dates apart. Its numbers add up over policies, and so over shards.</summary>
public interface IAccount : ILedger
{
    /// <summary>Takes the policy whose entries come next.</summary>
    void Start(PolicyTerms policy);

    /// <param name="costs">Of a date's net trades in each scenario, as a padded column.</param>
    void PostCosts(int period, int estimate, ReadOnlySpan<double> costs);

    double[] Numbers();
}
