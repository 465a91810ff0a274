using Nestor.Api.Annuities;
using Nestor.Api.Text;
using Nestor.Quant.Projection;

namespace Nestor.Hedging.Trading;

/// <summary>Trades every instrument of a book's hedge, from the totals and Greeks that the caller gives.</summary>
internal sealed class BookTrader : ITrader
{
    /// <summary>Negative rates can take a discount factor above 1.</summary>
    private const double MostDiscount = 10;

    private static readonly (string Field, Func<HedgeState, bool> IsGiven)[] OfContracts =
    [
        ("growth", state => state.HasGrowth),
        ("holding", state => state.HasHolding),
    ];

    private readonly AnnuityRun run;
    private readonly HedgedBook book;
    private readonly Strategy strategy;
    private readonly BookProblem problem;
    private readonly LiveBook live;
    private readonly string[] names;

    public BookTrader(AnnuityRun run, HedgedBook book, Strategy strategy)
    {
        this.run = run;
        this.book = book;
        this.strategy = strategy;
        problem = book.ToProblem(run);
        live = new LiveBook(problem, strategy, book.Liability);
        names = [.. run.Instruments.Select(instrument => instrument.Factor.Name)];
    }

    public Trade Answer(HedgeState state)
    {
        var checks = new StateChecks(state, live.Hedge, problem, strategy);
        if (Faults(state, checks).FirstOrDefault(fault => fault is not null) is { } error)
        {
            return new Trade { Period = state.Period, Error = error };
        }

        LiveDecision made = live.Decide(
            new LiveBookState
            {
                Period = state.Period,
                Fund = state.HasFund ? state.Fund : book.Fund,
                Guarantee = state.HasGuarantee ? state.Guarantee : book.Guarantee,
                Liability = state.HasLiability ? state.Liability : book.Liability,
                CashFlow = state.CashFlow,
                Discount = state.HasDiscount ? state.Discount : Math.Exp(run.Products.Capital.LogPrices[state.Period]),
                Instruments = [.. run.Instruments.Select((instrument, place) => ToLive(state, instrument, place))],
                MarketState = checks.Market,
                Loss = state.HasLoss ? state.Loss : null,
            }
        );
        InstrumentTrade TradeIn(string name, int place) =>
            new()
            {
                Name = name,
                Amount = made.Holdings[place] - made.Held[place],
                Holding = made.Holdings[place],
                DeltaHolding = made.Now.Delta[place],
            };
        return new Trade
        {
            Period = state.Period,
            Instruments = { names.Select(TradeIn) },
            Liability = made.Now.Liability[0],
            Loss = made.Loss,
        };
    }

    private static InstrumentState Find(HedgeState state, string name) =>
        state.Instruments.FirstOrDefault(instrument => instrument.Name == name) ?? new InstrumentState();

    private LiveInstrument ToLive(HedgeState state, HedgeInstrument instrument, int place)
    {
        InstrumentState given = Find(state, names[place]);
        double greek = given.HasGreek ? given.Greek : book.Instruments[place].Greek;
        return new LiveInstrument(
            instrument.HeldPerUnit * greek,
            state.Period > 0 ? given.Growth : 1,
            given.HasHolding ? given.Holding : null
        );
    }

    private IEnumerable<string?> Faults(HedgeState state, StateChecks checks) =>
        [
            .. OfContracts
                .Where(field => field.IsGiven(state))
                .Select(field => $"{field.Field}: this policy is of a book, so give it for each of instruments"),
            state.HasBalance ? "balance: is for the policy of one contract, and this one is of a book" : null,
            .. checks.OfDate(),
            checks.AfterIssue("liability", state.HasLiability),
            checks.AfterIssue("cash_flow", state.HasCashFlow || state.HasLoss || strategy is BandRule),
            StateChecks.SignedAmount("liability", state.Liability),
            StateChecks.SignedAmount("cash_flow", state.CashFlow),
            state.HasDiscount ? StateChecks.Between("discount", state.Discount, 1e-9, MostDiscount) : null,
            .. OfNames(state),
            .. names.SelectMany(name => OfInstrument(state, name, checks)),
            .. checks.OfFigures(),
        ];

    private IEnumerable<string> OfNames(HedgeState state)
    {
        HashSet<string> seen = [];
        foreach (var (place, instrument) in state.Instruments.Take(names.Length + 1).Index())
        {
            if (!names.Contains(instrument.Name))
            {
                yield return $"instruments[{place}].name: must be {Wording.Alternatives(names)}, not '{Wording.Clip(instrument.Name)}'";
            }
            else if (!seen.Add(instrument.Name))
            {
                yield return $"instruments[{place}].name: {instrument.Name} is listed twice";
            }
        }
    }

    private static IEnumerable<string?> OfInstrument(HedgeState state, string name, StateChecks checks)
    {
        InstrumentState given = Find(state, name);
        string path = $"instruments[{name}]";

        // Today's Greeks would not suit another fund or another Greek, so a caller gives all of them or none.
        bool givesGreeks = state.Instruments.Any(instrument => instrument.HasGreek);
        bool opensWithHoldings = state.Period == 0 && state.Instruments.Any(instrument => instrument.HasHolding);
        return
        [
            opensWithHoldings && !given.HasHolding
                ? $"{path}.holding: is required, since another instrument has one"
                : null,
            checks.AfterIssue($"{path}.greek", given.HasGreek),
            givesGreeks && !given.HasGreek ? $"{path}.greek: is required, since another instrument has one" : null,
            checks.AfterIssue($"{path}.growth", given.HasGrowth),
            checks.OutOfTurn($"{path}.holding", given.HasHolding),
            StateChecks.SignedAmount($"{path}.greek", given.Greek),
            StateChecks.SignedAmount($"{path}.holding", given.Holding),
            checks.Growth($"{path}.growth", given.Growth),
        ];
    }
}
