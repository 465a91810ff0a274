using MathNet.Numerics.Statistics;
using Nestor.Quant.GreekSurfaces;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Rates;

namespace Nestor.Quant.Tests.Factors;

/// <summary>What holds for any weights, which here are random.</summary>
public class GreekSurfaceTests
{
    private const int Scenarios = 21;

    private static readonly SurfaceLayout Layout = Economy.Layout;
    private static readonly FactorScenarios Generator = new(Economy.Market, Economy.FirstIndex);
    private static readonly HedgeInstrument[] Instruments = Economy.Instruments(cost: 0, bondCost: 0);

    private readonly GreekSurface surface = Economy.RandomSurface();

    public static TheoryData<int> Contracts => [.. Enumerable.Range(0, 8)];

    [Theory]
    [MemberData(nameof(Contracts))]
    public void Summing_by_parts_gives_the_losses_of_posting_every_date(int number)
    {
        Annuity contract = Economy.Contract(number);
        foreach (int periods in new[] { 5, 60 })
        {
            using ScenarioBlock block = Generate(periods);
            var kernel = new SurfaceKernel(surface, Scenarios);
            kernel.Start(contract, expects: _ => true);
            var byDate = new OuterProjection(Economy.Member(contract).Model, kernel) { Instruments = Instruments };
            double[] expected = byDate.Losses(block, cost: 0).Losses();

            double[] losses = Project(contract, block, chance: 1, draw: 0);

            Assert.All(expected.Zip(losses), pair => Assert.Equal(pair.First, pair.Second, 1e-5 * contract.Premium));
        }
    }

    [Fact]
    public void Valuing_a_policy_on_only_some_dates_leaves_each_scenario_s_mean_loss_as_it_was()
    {
        const int Draws = 400;
        Annuity contract = Economy.Contract(1);
        using ScenarioBlock block = Generate(60);
        double[] whole = Project(contract, block, chance: 1, draw: 0);

        double[][] thinned = [.. Enumerable.Range(0, Draws).Select(draw => Project(contract, block, 0.25, draw))];

        Assert.All(Enumerable.Range(0, Scenarios), scenario =>
        {
            var (mean, deviation) = thinned.Select(losses => losses[scenario]).MeanStandardDeviation();
            Assert.True(deviation > 0);
            Assert.Equal(whole[scenario], mean, 4.5 * deviation / Math.Sqrt(Draws));
        });
    }

    [Theory]
    [MemberData(nameof(Contracts))]
    public void A_scenario_s_future_changes_no_Greek(int number)
    {
        const int Periods = 7;
        const int Known = 4;
        Annuity contract = Economy.Contract(number);
        double[] Greeks(double laterGrowth, int date)
        {
            double[] growth = [.. Enumerable.Range(0, Periods).Select(t => t < Known ? 1 - (0.01 * t) : laterGrowth)];
            var scenario = new ObservedScenario(growth, default) { OtherGrowth = [growth] };
            using ScenarioBlock block = Generator.Observe([0], Periods, _ => scenario, quotes: null);
            var course = new PolicyCourse(contract, block);
            while (course.Period < date)
            {
                course.Advance();
            }

            var kernel = new SurfaceKernel(surface, 1);
            var found = new Sensitivities(Layout.Greeks.Factors, 1, estimates: 1);
            kernel.Start(contract, expects: _ => true);
            kernel.Value(course.Nodes, found);
            return [.. Enumerable.Range(0, found.Factors).Select(greek => found.Column(greek, estimate: 0)[0])];
        }

        Assert.Equal(Greeks(0.8, Known), Greeks(1.2, Known));
        Assert.NotEqual(Greeks(0.8, Known + 1), Greeks(1.2, Known + 1));
    }

    [Fact]
    public void The_gradient_of_a_batch_s_risk_is_that_of_finite_differences()
    {
        PilotCells cells = Pilot(cells: 8);
        int[] all = [.. Enumerable.Range(0, cells.Count)];
        FloatRows[] gradients = Array.ConvertAll(surface.Layers, layer => new FloatRows(layer.Count, layer.Length));
        new CellBatch(surface).Run(cells, all, new double[cells.Count], gradients);

        foreach (var (layer, gradient) in surface.Layers.Zip(gradients))
        {
            // Along the gradient itself, the slope is its length, which single precision can resolve.
            float[] slopes = gradient.All.ToArray();
            float[] weights = layer.All.ToArray();
            double length = Math.Sqrt(slopes.Sum(slope => (double)slope * slope));
            double RiskAt(double step)
            {
                weights
                    .Zip(slopes, (weight, slope) => (float)(weight + (step * slope / length)))
                    .ToArray()
                    .CopyTo(layer.All);
                return cells.Risks(surface).Sum();
            }

            const double Step = 1e-2;
            double difference = (RiskAt(Step) - RiskAt(-Step)) / (2 * Step);
            weights.CopyTo(layer.All);
            Assert.Equal(1, difference / (2 * length), 0.01);
        }
    }

    [Fact]
    public void A_stored_book_gives_today_s_valuation_for_no_move_and_each_move_alone_what_it_gives_among_others()
    {
        double[] today = [120, -900, -300, -1, -2, -3];
        Annuity[] policies = [.. Enumerable.Range(0, 8).Select(Economy.Contract)];
        var book = new MovedBook(Layout, StoredBook.Of(surface, policies, today));
        var random = new KeyedRandom(1, Purpose.PilotDates);
        MarketMove[] moves =
        [
            MarketMove.None(Layout),
            .. Enumerable.Range(0, 20).Select(_ => MarketMove.Draw(Layout, random)),
        ];

        double[][] together = book.Revalue(moves);

        Assert.All(today.Zip(together[0]), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
        Assert.Equal(together, moves.Select(move => book.Revalue([move])[0]));
        Assert.Equal(moves.Length, together.Select(figures => figures[0]).Distinct().Count());
    }

    private static ScenarioBlock Generate(int periods, int count = Scenarios) =>
        Generator.Generate(1, [.. Enumerable.Range(0, count)], periods, Hardware.WidestVectors);

    private static PilotCells Pilot(int cells)
    {
        const int Periods = 6;
        using ScenarioBlock block = Generate(Periods, CellLabeller.Scenarios);
        var kernel = FactorKernel.Create(
            Economy.Market,
            Layout.Greeks,
            new InnerSampling(8),
            50,
            Hardware.WidestVectors
        );
        var dates = new PilotDates(Economy.PeriodsInYear, Periods, IsHedged: true, HasHorizon: true);
        var labeller = new CellLabeller(Layout, dates, kernel, block);
        int length = CellLabeller.CellLength(Layout);
        var numbers = new Half[cells * length];
        for (int cell = 0; cell < cells; cell++)
        {
            PricingModel model = Economy.Member(Economy.Contract(cell)).Model;
            labeller.Write(
                model,
                new StreamKey(1, Purpose.Pilot, cell),
                numbers.AsSpan(cell * length, length),
                default
            );
        }

        return new PilotCells(Layout, numbers);
    }

    private double[] Project(Annuity contract, ScenarioBlock block, double chance, int draw)
    {
        Discounts discounts = block.Rates.Discounts;
        var ledger = new LossLedger(new LedgerShape(Scenarios, block.Periods, 1, Instruments.Length), discounts, []);
        var projection = new SurfaceProjection(surface, block, discounts, Instruments);
        projection.Post(contract, chance, new KeyedRandom(1, Purpose.Thinning, draw), ledger);
        return ledger.Losses();
    }
}
