using Nestor.Api.Text;

namespace Nestor.Risk.Endpoints;

/// <summary>Why a run lacks a part of a result that is asked for.</summary>
internal static class MissingResults
{
    public static string WhyNoLosses(Run run) =>
        run switch
        {
            { Spec.Study: not null } => "it is a study; name one of its runs",
            { Spec.Explain: not null } => "it is an explanation",
            { Spec.Retirement: not null } => "it is of a retirement plan",
            { Spec.Procedure.Multilevel: not null } => "multilevel gives none for any one scenario",
            { Spec: { Options: null, Scenarios: null } } => "its spec has no scenarios",
            { State: RunState.Succeeded } => "a study does not keep the losses of so large a run; run its spec alone",
            _ => $"its state is {run.State.ShortName()}",
        };

    /// <summary>Null if it has them.</summary>
    public static string? WhyNoCashFlows(Run run, bool byProduct) =>
        run switch
        {
            { Spec.Study: not null } => "it is a study; name one of its runs",
            { Spec.CashFlows: null } =>
                "it did not ask for them; run it with --cash-flows, or with cash_flows: {} in its spec",
            { CashFlows: null } => $"its state is {run.State.ShortName()}",
            { Book: null } when byProduct => "only a book has them by product",
            _ => null,
        };
}
