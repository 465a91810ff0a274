using System.Numerics.Tensors;
using Nestor.Api;
using Nestor.Api.Specs;
using Nestor.Quant.Books;
using Nestor.Quant.Measures;

namespace Nestor.Risk.Books;

/// <summary>Finds the book's loss in each scenario.</summary>
internal sealed class BookLossJob(string stage, BookRequest request)
    : BookJob(stage, request, request.Work, nets: request.Estimates > 0 && request.Spec.Hedge.Cost > 0)
{
    private readonly double[][] columns =
    [
        .. Enumerable.Range(0, 1 + request.Estimates).Select(_ => new double[request.Count]),
    ];

    /// <summary>Of the scenarios whose policies are coming in.</summary>
    private BookSums? netted;

    public override string Name =>
        Request.Scenarios is null ? Stage : $"{Stage}-{Ids.Of(string.Join(',', Request.Scenarios))}";

    public double[] Unhedged => columns[0];

    public double[] Losses => columns[Math.Min(Request.Estimates, 1)];

    /// <summary>The part of each loss that was paid for trading.</summary>
    public double[] Costs { get; } = new double[request.Count];

    /// <summary>With one inner path, the two other estimates stand for equal halves.</summary>
    public InnerNoise? Noise() =>
        Request.Procedure?.Standard is { } standard
            ? new InnerNoise(columns[2], columns[3], standard.Inner > 1 ? standard.ToSampling().FirstHalfShare : 0.5)
            : null;

    protected override void Add(BookAnswer answer, Range scenarios, Range policies)
    {
        int count = scenarios.End.Value - scenarios.Start.Value;
        double[] losses = [.. answer.Losses];
        double[] turnover = [.. answer.Turnover];
        if (answer.Trades.Count > 0)
        {
            netted = policies.Start.Value == 0 ? new BookSums(count, Request.Estimates, Horizon) : netted!;
            TensorPrimitives.Add<double>(
                netted.Trades,
                Array.ConvertAll([.. answer.Trades], trade => (double)trade),
                netted.Trades
            );
            turnover = policies.End.Value == Request.Policies.Length ? netted.Turnover(Request.Spec.Market.Rate) : [];
        }

        foreach (var (c, column) in columns.Index())
        {
            TensorPrimitives.Add(column.AsSpan(scenarios), losses.AsSpan(c * count, count), column.AsSpan(scenarios));
            for (int i = 0; i < count && c > 0 && turnover.Length > 0; i++)
            {
                double cost = Request.Spec.Hedge.Cost * turnover[((c - 1) * count) + i];
                column[scenarios.Start.Value + i] += cost;
                Costs[scenarios.Start.Value + i] += c == 1 ? cost : 0;
            }
        }
    }
}
