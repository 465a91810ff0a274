using Grpc.Core;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Quant.Measures;
using Nestor.Quant.Retirement;

namespace Nestor.Scenarios;

internal sealed class EconomyEndpoint(HostSettings settings) : EconomyService.EconomyServiceBase
{
    private const int MostDescribed = 10_000;
    private const int Page = 64;

    private static readonly double[] Levels = [0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99];
    private static readonly (string Name, double Years)[] Maturities =
    [
        ("3m", 0.25),
        ("1y", 1),
        ("2y", 2),
        ("5y", 5),
        ("10y", 10),
        ("30y", 30),
    ];

    /// <summary>The <see cref="YearSeries"/>, and then what follows from them.</summary>
    private static readonly (string Name, string Label)[] Series =
    [
        .. Enum.GetValues<YearSeries>()
            .Select(series => series.ShortName())
            .Zip([
                "Cash return",
                "Bond return",
                "Small stocks' return",
                "Large stocks' return",
                "Inflation over the year",
                "Real short rate",
                "Real long rate",
                "Inflation rate at the year's end",
                "Dividend yield",
            ]),
        ("nominal_rate", "Nominal short rate"),
        .. Maturities.Select(each =>
            ($"yield_{each.Name}", each.Years < 1 ? "3-month yield" : $"{each.Years}-year yield")
        ),
    ];

    public override Task<DescribeEconomyResponse> DescribeEconomy(
        DescribeEconomyRequest request,
        ServerCallContext context
    )
    {
        RunSpec spec = request.Spec.ResolvedRetirement();
        Economy economy = spec.Retirement.Economy.ToEconomy();
        int count = Math.Min(spec.Scenarios.Count, MostDescribed);
        int years = spec.Retirement.ToClient().Years;
        float[] values = Generator(spec)(0, count);
        return Task.FromResult(
            new DescribeEconomyResponse
            {
                Scenarios = count,
                Series = { Series.Select(Describe) },
                Maturities = { Maturities.Select(each => each.Years) },
                Yields = { Maturities.Select(each => ZeroYield.Of(economy, each.Years).Now(economy)) },
            }
        );

        EconomySeries Describe((string Name, string Label) series, int column)
        {
            context.CancellationToken.ThrowIfCancellationRequested();
            double[][] byYear =
            [
                .. Enumerable
                    .Range(0, years)
                    .Select(year =>
                        Enumerable
                            .Range(0, count)
                            .Select(i => (double)values[(((i * years) + year) * Series.Length) + column])
                            .ToArray()
                    ),
            ];
            LossSample[] sorted = [.. byYear.Select(year => new LossSample(year))];
            var moments = Moments.Of([.. byYear.SelectMany(year => year)]);
            return new EconomySeries
            {
                Name = series.Name,
                Label = series.Label,
                Fan =
                {
                    Levels.Select(level => new Percentile
                    {
                        Level = level,
                        Values = { sorted.Select(year => year.Quantile(level)) },
                    }),
                },
                Mean = moments.Mean,
                Sd = Math.Sqrt(moments.Variance),
            };
        }
    }

    public override async Task ExportEconomy(
        ExportEconomyRequest request,
        IServerStreamWriter<ExportEconomyResponse> responseStream,
        ServerCallContext context
    )
    {
        RunSpec spec = request.Spec.ResolvedRetirement();
        if (request.Count < 0)
        {
            throw FaultStatus.ToException(new Fault("count", "must not be negative"));
        }

        int count = Math.Min(request.Count > 0 ? request.Count : int.MaxValue, spec.Scenarios.Count);
        Func<int, int, float[]> generate = Generator(spec);
        for (int first = 0; first < count; first += Page)
        {
            var page = new ExportEconomyResponse
            {
                Series = { Series.Select(series => series.Name) },
                Years = spec.Retirement.ToClient().Years,
                FirstScenario = first + 1,
            };
            page.Values.Add(generate(first, Math.Min(Page, count - first)));
            await responseStream.WriteAsync(page, context.CancellationToken);
        }
    }

    /// <summary>From the first scenario and their number, every series in each of their years.</summary>
    private Func<int, int, float[]> Generator(RunSpec spec)
    {
        PlanKernel kernel = spec.ToPlanKernel(0, settings.VectorWidth);
        ZeroYield[] curve =
        [
            .. Maturities.Select(each => ZeroYield.Of(spec.Retirement.Economy.ToEconomy(), each.Years)),
        ];
        return (first, count) =>
        {
            int kept = PlanKernel.SeriesCount;
            float[] years = kernel.Series(first, count);
            float[] all = new float[years.Length / kept * Series.Length];
            for (int row = 0; row < years.Length / kept; row++)
            {
                Span<float> year = all.AsSpan(row * Series.Length, Series.Length);
                years.AsSpan(row * kept, kept).CopyTo(year);
                float real = year[(int)YearSeries.RealRate];
                float longRun = year[(int)YearSeries.LongRate];
                float inflation = year[(int)YearSeries.InflationRate];
                year[kept] = Math.Max(real + inflation, 0);
                for (int i = 0; i < curve.Length; i++)
                {
                    year[kept + 1 + i] = (float)curve[i].At(real, longRun, inflation);
                }
            }

            return all;
        };
    }
}
