using Nestor.Quant.Options;
using Nestor.Quant.Options.ClosedForms;
using Barrier = Nestor.Quant.Options.Barrier;
using Position = Nestor.Quant.Options.Position;

namespace Nestor.Quant.Tests.Options;

internal static class Books
{
    public static readonly StreamKey Outer = new(1, Purpose.OuterScenarios),
        Inner = new(1, Purpose.InnerPaths);

    public static readonly Underlying Stock = new(100, 0.08, 0.25, 0.02);

    /// <summary>The thesis's first portfolio, whose 90% VaR is 5.7133.</summary>
    public static readonly Portfolio Calls = Of(
        new Underlying(100, 0.08, 0.1),
        [new(0, true, 90, 1), new(0, true, 100, 1), new(0, true, 110, 1)]
    );

    /// <summary>One of each kind, with dates on and off the steps.</summary>
    public static readonly Position[] Kinds =
    [
        new(0, true, 95, 0.5),
        new(0, false, 105, 0.33, -2),
        new(0, true, 100, 0.06),
        new(0, true, 98, 0.4) { Asian = true },
        new(0, false, 104, 0.31, 3) { Asian = true },
        new(0, false, 104, 0.06) { Asian = true },
        new(0, true, 99, 0.08) { Asian = true },
        new(0, true, 90, 0.5) { Barrier = new Barrier(115, true) },
        new(0, false, 110, 0.5) { Barrier = new Barrier(106, true), Rebate = 3 },
        new(0, true, 90, 0.3, -1) { Barrier = new Barrier(94, false), Rebate = 2 },
        new(0, false, 105, 0.3) { Barrier = new Barrier(88, false) },
        new(0, false, 110, 0.3) { Barrier = new Barrier(99, false, 0.06) },
        new(0, true, 95, 0.5) { Barrier = new Barrier(112, true, 0.21), Rebate = 1 },
        new(0, true, 95, 0.2) { Barrier = new Barrier(104, true, 0.08), Rebate = 1 },
        new(0, true, 95, 0.2) { Barrier = new Barrier(108, true, 0.03) },
        new(0, true, 95, 0.2) { Barrier = new Barrier(101, true, 0.06), Rebate = 10 },
        new(0, true, 95, 0.06) { Barrier = new Barrier(101, true, 0.06), Rebate = 10 },
    ];

    public static Portfolio Of(
        Underlying asset,
        Position[] positions,
        double rate = 0.05,
        double horizon = 0.06,
        double step = 0.02
    ) =>
        new(
            rate,
            [asset],
            new double[,]
            {
                { 1 },
            },
            positions,
            horizon,
            step
        );

    public static float[] States(Portfolio book, int count) =>
        new PortfolioPaths(book, Hardware.WidestVectors).States(Outer, 0, count);

    public static double[] Exact(Portfolio book, float[] states) => new ExactValuer(book, book.Horizon).Values(states);

    public static (double Mean, double Error)[] Simulate(
        Portfolio book,
        Schedule schedule,
        float[] states,
        int paths
    ) =>
        [
            .. OptionKernel
                .Create(book, schedule, Hardware.WidestVectors)
                .Simulate(
                    Inner,
                    states,
                    [
                        .. Enumerable
                            .Range(0, states.Length / book.Width)
                            .Select(row => new PathRange(row, row, 0, paths)),
                    ],
                    false,
                    default
                )
                .Select(sums =>
                    (
                        sums.Sum / paths,
                        Math.Sqrt(Math.Max((sums.Squares / paths) - Math.Pow(sums.Sum / paths, 2), 0) / paths)
                    )
                ),
        ];
}
