namespace Nestor.Quant.Tests;

internal static class Models
{
    public static readonly RegimeSwitching Market = new(0.002, new(0.0085, 0.035), new(-0.02, 0.08), 0.04, 0.2);

    public static readonly Annuity Gmwb = new(Rider.Gmwb, 240, 1000, 1000)
    {
        GrossFee = 0.002,
        NetFee = 0.001,
        WithdrawalRate = 0.00375,
        Ratchet = true,
        Lapse = new([new(0, 0.00417), new(84, 0.00833)], new()),
    };

    public static readonly PricingModel Reference = new(Gmwb, Market, DeltaKind.FrozenLapse);

    public static TheoryData<VectorWidth> Widths => [.. Enum.GetValues<VectorWidth>()];

    /// <summary>
    /// The number picks the features, so that 48 in a row have every combination; the parameters are drawn from it.
    /// </summary>
    public static PricingModel Varied(int number, int longestTerm = 60)
    {
        var random = new Random(number);
        double Between(double low, double high) => low + ((high - low) * random.NextDouble());
        Regime Regime(double most) => new(Between(-0.02, 0.02), Between(most / 3, most));
        int term = random.Next(2, longestTerm);
        bool gmwb = (number & 1) == 0;
        LapseRate[] schedule = [new(0, Between(0, 0.05)), new(term / 2, Between(0, 0.1))];
        var contract = new Annuity(gmwb ? Rider.Gmwb : Rider.Gmmb, term, 1000, Between(700, 1400))
        {
            GrossFee = Between(0, 0.01),
            NetFee = Between(0, 0.01),
            WithdrawalRate = gmwb ? Between(0.5, 1.5) / term : 0,
            Ratchet = (number & 2) == 0,
            Lapse = (number / 16 % 3) switch
            {
                0 => new(schedule, new(Between(0.5, 2), Between(0.8, 1.2), Between(0.1, 0.7), Between(0.9, 1.6))),
                1 => new(schedule),
                _ => Lapse.None,
            },
        };
        double rate = Between(-0.002, 0.01);
        Market market =
            (number & 4) == 0
                ? new Gbm(rate, Regime(0.12))
                : new RegimeSwitching(rate, Regime(0.06), Regime(0.15), Between(0, 0.3), Between(0, 1));
        return new PricingModel(contract, market, (number & 8) == 0 ? DeltaKind.Total : DeltaKind.FrozenLapse);
    }

    /// <summary>Part-way through its term, with a random choice of riders and mortality.</summary>
    public static PricingModel InForce(int number, int longestTerm = 60)
    {
        PricingModel model = Varied(number, longestTerm);
        var random = new Random(1000 + number);
        bool gmwb = model.Contract.Rider == Rider.Gmwb;
        Rider rider = gmwb ? Rider.Gmwb : random.GetItems([Rider.Gmmb, Rider.Gmdb, Rider.Gmab], 1)[0];
        return model with
        {
            Contract = model.Contract with
            {
                Rider = rider,
                Elapsed = random.Next(3) * random.Next(20),
                RatchetEvery = random.Next(2) == 0 ? 1 : 4,
                RollUp = random.Next(2) * 0.004,
                Renewal = random.Next(3, 15),
                DeathBenefit = rider == Rider.Gmdb || random.Next(2) == 0,
                WithinBalance = gmwb && random.Next(3) > 0,
                BalanceShare = 0.3 + (0.7 * random.NextDouble()),
                Deaths = [.. Enumerable.Range(0, model.Contract.Term).Select(_ => 0.04 * random.NextDouble())],
            },
        };
    }

    public static SampleSums Simulate(
        this InnerKernel kernel,
        int period,
        PolicyState state,
        double market,
        int first,
        int samples
    )
    {
        SampleSums[] sums = [default];
        kernel.Simulate(
            new ValuationNodes(period, [7], new PolicyStates(1, state), [market]),
            first,
            samples,
            sums,
            default
        );
        return sums[0];
    }

    public static double[] Losses(this HedgeLedger ledger, int count, int estimate = 0) =>
        [.. Enumerable.Range(0, count).Select(i => ledger.Loss(i, estimate))];

    public static ScenarioBlock Scenarios(this PricingModel model, int count, ulong seed = 1, int first = 0) =>
        ScenarioBlock.Generate(
            model.Market,
            seed,
            [.. Enumerable.Range(first, count)],
            model.Contract.Term,
            Hardware.WidestVectors
        );
}
