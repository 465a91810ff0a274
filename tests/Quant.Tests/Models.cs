namespace Nestor.Quant.Tests;

internal static class Models
{
    public static readonly RegimeSwitching Market = new(0.002, new(0.0085, 0.035), new(-0.02, 0.08), 0.04, 0.2);

    public static readonly Annuity Gmwb = new(new WithdrawalBenefit(0.00375), 240, 1000, 1000)
    {
        GrossFee = 0.002,
        NetFee = 0.001,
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
        ValueArray<LapseRate> schedule = [new(0, Between(0, 0.05)), new(term / 2, Between(0, 0.1))];
        var contract = new Annuity(new MaturityBenefit(), term, 1000, Between(700, 1400))
        {
            GrossFee = Between(0, 0.01),
            NetFee = Between(0, 0.01),
            Benefit = gmwb ? new WithdrawalBenefit(Between(0.5, 1.5) / term) : new MaturityBenefit(),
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
        bool gmwb = model.Contract.Benefit is WithdrawalBenefit;
        string rider = gmwb ? "gmwb" : random.GetItems(["gmmb", "gmdb", "gmab"], 1)[0];
        int elapsed = random.Next(3) * random.Next(20);
        int ratchetEvery = random.Next(2) == 0 ? 1 : 4;
        double rollUp = random.Next(2) * 0.004;
        int renewal = random.Next(3, 15);
        bool deathBenefit = rider == "gmdb" || random.Next(2) == 0;
        return model with
        {
            Contract = model.Contract with
            {
                Benefit = rider switch
                {
                    "gmwb" => new WithdrawalBenefit(model.Contract.Benefit.WithdrawalRate, random.Next(3) > 0),
                    "gmmb" => new MaturityBenefit(),
                    "gmab" => new AccumulationBenefit(renewal),
                    _ => new NoLivingBenefit(),
                },
                Elapsed = elapsed,
                RatchetEvery = ratchetEvery,
                RollUp = rollUp,
                DeathBenefit = deathBenefit,
                BalanceShare = 0.3 + (0.7 * random.NextDouble()),
                Deaths = [.. Enumerable.Range(0, model.Contract.Term).Select(_ => 0.04 * random.NextDouble())],
            },
        };
    }

    /// <summary>A kernel that is given its model again with each state.</summary>
    public static TestKernel Kernel(
        this PricingModel model,
        StreamKey key,
        bool antithetic,
        bool values,
        VectorWidth width,
        ControlVariate control = null
    ) => new(model, InnerKernel.Create(model, key, antithetic, values, width, control));

    /// <summary>The valuer that a worker builds for a hedge.</summary>
    public static MonteCarloValuer Simulated(
        this PricingModel model,
        StreamKey key,
        InnerSampling sampling,
        VectorWidth? width = null,
        bool values = false,
        ControlVariate control = null
    )
    {
        var kernel = InnerKernel.Create(
            model,
            key,
            sampling.Antithetic,
            values,
            width ?? Hardware.WidestVectors,
            control
        );
        kernel.SkipsEmptyFunds = true;
        return new MonteCarloValuer(kernel, sampling, default);
    }

    public static Greeks At(this ILiabilityModel valuer, int period, PolicyState state, MarketState market) =>
        valuer.At(new ValuationPoint(period, state, market));

    public static LossLedger Project(
        this PricingModel model,
        ScenarioBlock block,
        ILiabilityValuer valuer,
        double cost
    ) => new OuterProjection(model, valuer).Losses(block, cost);

    /// <summary>The states of a block's first scenario, from date 0 to the term.</summary>
    public static List<PolicyState> StatesAlong(this PricingModel model, ScenarioBlock block)
    {
        var states = new PolicyStates(model.Contract, 0, block.Count, model.Contract.AtStart);
        List<PolicyState> along = [states[0]];
        for (int t = 1; t <= model.Contract.Term; t++)
        {
            states.Advance(block.Growth(t));
            along.Add(states[0]);
        }

        return along;
    }

    public static ScenarioBlock Scenarios(this PricingModel model, int count, ulong seed = 1, int first = 0) =>
        ScenarioBlock.Generate(
            model.Market,
            seed,
            [.. Enumerable.Range(first, count)],
            model.Contract.Term,
            Hardware.WidestVectors
        );
}

internal sealed record TestKernel(PricingModel Model, InnerKernel Inner)
{
    public long PathSteps => Inner.PathSteps;

    public SampleSums Simulate(int period, PolicyState state, MarketState market, int first, int samples) =>
        Inner.Simulate(new ValuationPoint(period, state, market).AsNodes(Model, scenario: 7), first, samples, default);
}
