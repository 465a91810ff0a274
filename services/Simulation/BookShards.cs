using Nestor.Api.Specs;
using Nestor.Hosting.Services;
using Nestor.Hosting.Storage;
using Nestor.Quant.Annuities;
using Nestor.Quant.Books;
using Nestor.Quant.Draws;
using Nestor.Quant.Exact;
using Nestor.Quant.Hedging;
using Nestor.Quant.Markets;

namespace Nestor.Simulation;

/// <summary>The arithmetic of a shard of a book: each policy in turn, on inner paths or a grid of its own.</summary>
internal sealed class BookShards(IBlobStore blobs, ControlVariates controls, HostSettings settings)
{
    public async Task<ShardAnswer> ComputeAsync(Shard shard, CancellationToken cancellation)
    {
        BookShard book = shard.Book;
        var products = new BookProducts(shard.Spec);
        var answer = new ShardAnswer { Book = new BookAnswer() };
        int count = book.Scenarios?.Indices.Count ?? 0;
        int estimates =
            shard.Procedure is null ? 0
            : shard.Procedure.Standard is null ? 1
            : PolicyInBook.SimulatedEstimates;
        ScenarioBlock[] blocks =
            count == 0
                ? []
                :
                [
                    .. book.Scenarios!.Indices.Chunk(AnnuityShards.BlockScenarios)
                        .Select(
                            await blobs.OpenAsync(
                                book.Scenarios,
                                shard.Spec,
                                settings.VectorWidth,
                                cancellation,
                                book.Periods
                            )
                        ),
                ];
        BookSums? sums =
            count > 0 && book.Weights.Count == 0
                ? new BookSums(count, estimates, shard.Spec.Hedge.Cost > 0 ? book.Periods : 0)
                : null;
        double[][] tails = [.. book.Weights.Chunk(Math.Max(count, 1))];
        foreach (var (i, row) in book.Policies.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            int number = book.FirstPolicy + i;
            PricingModel model = products.ModelOf(row);
            ControlVariate? control = controls.For(shard, model, products.SpecOf(row), row);
            if (count == 0)
            {
                Value(shard, number, model, control, answer, cancellation);
                continue;
            }

            IDeltaSource? hedge =
                shard.Procedure?.Standard is { } standard
                    ? new SimulatedDeltas(
                        model,
                        new StreamKey(shard.Spec.Seed, AnnuityShards.PurposeOf(shard.Draws), number),
                        standard.ToSampling(),
                        settings.VectorWidth,
                        values: false,
                        cancellation,
                        control
                    )
                : shard.Procedure is null ? null
                : new ExactEngine(model, cancellation);
            var policy = new PolicyInBook(number, model, hedge);
            for (int block = 0; sums is not null && block < blocks.Length; block++)
            {
                policy.AddTo(sums, blocks[block], block * AnnuityShards.BlockScenarios);
            }

            if (sums is null)
            {
                answer.Book.ByPolicy.Add(InTails(policy, blocks, tails));
            }

            answer.PathSteps += (hedge as SimulatedDeltas)?.PathSteps ?? 0;
        }

        Array.ForEach(blocks, block => block.Dispose());
        answer.Book.Losses.Add(sums?.Losses ?? []);
        if (book.Partial)
        {
            answer.Book.Trades.Add(Array.ConvertAll(sums?.Trades ?? [], trade => (float)trade));
        }

        if (sums is { Trades.Length: > 0 } && !book.Partial)
        {
            answer.Book.Turnover.Add(sums.Turnover(shard.Spec.Market.Rate));
        }

        return answer;
    }

    private static double[] InTails(PolicyInBook policy, ScenarioBlock[] blocks, double[][] tails)
    {
        double[] figures = new double[2 * tails.Length];
        foreach (var (i, (losses, held)) in blocks.Select(policy.Project).Index())
        {
            foreach (var (k, tail) in tails.Index())
            {
                ReadOnlySpan<double> weights = tail.AsSpan(i * AnnuityShards.BlockScenarios, losses.Length);
                for (int s = 0; s < weights.Length; s++)
                {
                    figures[2 * k] += weights[s] * losses[s];
                    figures[(2 * k) + 1] += weights[s] * held[s];
                }
            }
        }

        return figures;
    }

    private void Value(
        Shard shard,
        int number,
        PricingModel model,
        ControlVariate? control,
        ShardAnswer answer,
        CancellationToken cancellation
    )
    {
        double market = model.Market.PriorState(0);
        if (shard.Procedure.Standard?.ToSampling() is not { } sampling)
        {
            Greeks greeks = new ExactEngine(model, cancellation).At(0, model.Contract.AtStart, market);
            answer.Book.ByPolicy.Add([greeks.Value, greeks.DollarDelta, 0, 0]);
            return;
        }

        var kernel = InnerKernel.Create(
            model,
            new StreamKey(shard.Spec.Seed, Purpose.Valuation, number),
            sampling.Antithetic,
            values: true,
            settings.VectorWidth,
            control
        );
        Span<SampleSums> sums = [default];
        kernel.Simulate(
            new ValuationNodes(0, [0], new PolicyStates(1, model.Contract.AtStart), [market]),
            0,
            sampling.Samples,
            sums,
            cancellation
        );
        double n = sampling.Samples;
        double Variance(double sum, double squares) => Math.Max(squares - (sum * sum / n), 0) / n / (n - 1);
        answer.Book.ByPolicy.Add([
            sums[0].Value / n,
            sums[0].Delta / n,
            Variance(sums[0].Value, sums[0].ValueSquares),
            Variance(sums[0].Delta, sums[0].DeltaSquares),
        ]);
        answer.PathSteps += kernel.PathSteps;
    }
}
