using Nestor.Api.Text;

namespace Nestor.Api.Results.Validation;

/// <summary>How a fair fee, shocks, a reserve, cash flows, a hedge's effectiveness and an explanation are found.</summary>
internal static class QuarterMethods
{
    public const string Explanation =
        "The figure is found at the first run's position, and again after each kind of difference from the second has "
        + "been made: time passing, policies gone and new, funds, guarantees, the market, each assumption and the "
        + "hedge. A step is the difference of two such figures on the same random numbers, with the standard error of "
        + "that difference. It depends on the steps before it. What is unexplained is the change between the two "
        + "stored results, less the steps. Each run's own report gives its method and assumptions.";

    private const string Shocks =
        "A shock is a change that happens at once. The liability and Greeks are found again after it, on the same "
        + "random numbers, and the standard error of each change comes from 32 batches of the inner paths.";

    private const string Reserve =
        "The reserve follows sections 4 and 9 of VM-21, with a general account that earns and borrows at the short "
        + "rate. Its income is the surrender charges, the whole gross fee and the rider fee, and its outgo is the "
        + "expenses, the guarantee payments, and the hedge's losses and costs. A scenario's reserve is today's separate "
        + "account plus the greatest present value of the accumulated deficiency at a year's end, and at least today's "
        + "surrender value. The stochastic reserve is their CTE 70 with the hedge, plus the error factor times any "
        + "excess of their CTE 70 with none over that. "
        + ReserveResults.LeftOut;

    private const string CashFlows =
        "The cash flows are means over the scenarios, and over those of the tail. The cost of the book's net trades is "
        + "shared among the products by their funds and guarantees.";

    private const string Effectiveness =
        "The hedge's gain in a period is regressed, across some of the scenarios, on the change in the liability with "
        + "that period's cash flow. Both are discounted, and inner noise is taken out of the change's variance. A book "
        + "of over 2,000 policies is followed on a weighted sample.";

    public static IEnumerable<string?> Of(RunSpec spec) =>
        [
            spec.Solve is null ? null : FairFee(spec.Solve),
            spec.Shocks is null ? null : Shocks,
            spec.Reserve is null ? null : Reserve,
            spec.CashFlows is null ? null : CashFlows,
            spec.Effectiveness is null ? null : Effectiveness,
        ];

    private static string FairFee(SolveSpec solve) =>
        $"The fair {solve.Fee.Noun()} is the lowest at which the liability is 0, with every policy charged the same. "
        + (solve.Fee == Fee.NetFee ? "The gross fee moves one for one with it. " : "")
        + "Its standard error is the liability's, over the slope of the liability in the fee.";
}
