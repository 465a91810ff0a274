using Nestor.Quant.Measures;
using Nestor.Risk.Accounts;
using Nestor.Risk.Annuities;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Losses;

/// <summary>Every scenario's loss, as a procedure found it.</summary>
/// <param name="Jobs">What it spent.</param>
internal sealed record LossEstimate(double[] Losses, double[] Unhedged, IReadOnlyList<Job> Jobs)
{
    /// <summary>Inner paths behind each loss that is measured; 0 where none is simulated.</summary>
    public int Inner { get; init; }

    /// <summary>Null unless there are two inner samples or more.</summary>
    public InnerNoise? Noise { get; init; }

    /// <summary>The part of each loss that was paid for the delta hedge's trades, where that is known.</summary>
    public double[] TradingCosts { get; init; } = [];

    /// <summary>A metamodel's losses, before any second stage.</summary>
    public double[]? Predicted { get; init; }

    /// <summary>
    /// Whether the losses are a fit to inner paths that they share, so that their errors do not average out.
    /// </summary>
    public bool Fitted { get; init; }

    /// <summary>
    /// The half-width of the interval of an error in a measure that the losses' spread does not show.
    /// </summary>
    public Func<RiskMeasure, double> SharedError { get; init; } = _ => 0;

    /// <summary>The scenarios of a second stage.</summary>
    public IReadOnlySet<int>? Resimulated { get; init; }

    /// <summary>What came before that stage.</summary>
    public LossEstimate? FirstStage { get; init; }

    /// <summary>Null unless the losses are those of annuities.</summary>
    public LossOrigin? Origin { get; init; }

    /// <summary>The mean cash flows; null unless the spec asks for them.</summary>
    public CashFlowSums? CashFlows { get; init; }

    /// <summary>Null unless the spec asks for a reserve.</summary>
    public ScenarioReserves? Reserves { get; init; }

    /// <summary>The same, with what the job that gave these losses kept beside them.</summary>
    public LossEstimate WithAccountsOf(LossJob job) =>
        this with
        {
            CashFlows = job.Request.Accounts is { CashFlows: true } ? job.Accounts.CashFlows : null,
            Reserves = job.Accounts.Reserves?.ToReserves(),
        };
}

/// <summary>The requests that give each policy's part in a book's losses, and in its unhedged losses.</summary>
internal sealed record LossOrigin(LossRequest Hedged, LossRequest Unhedged)
{
    /// <summary>False where a model gave the book's loss as a whole, so that the parts only come near it.</summary>
    public bool AddsUp { get; init; } = true;

    /// <summary>
    /// The request that gives what belongs to no product: a sample's trading costs, which stand for the book's, or a
    /// strategy's costs and departure from the delta hedge. Null if the hedged request has all that.
    /// </summary>
    public LossRequest? Costs { get; init; }

    /// <summary>The request whose holdings are the hedge's own.</summary>
    public LossRequest Traded => Costs is { Strategies: not null } ? Costs : Hedged;
}

/// <summary>A procedure for the losses.</summary>
internal interface ILossProcedure
{
    IEnumerable<Effort> Efforts { get; }

    double PathSteps { get; }

    Task<LossEstimate> EstimateAsync(RunContext context);

    /// <summary>Called once the measures, the budget and the audit are in the result.</summary>
    Task ConcludeAsync(RunContext context) => Task.CompletedTask;
}
