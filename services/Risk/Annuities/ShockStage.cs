using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Quant.Measures;
using Nestor.Quant.MultiFactor;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Values a book again after each shock. The seed and the policies' places are the same, and so are the draws.</summary>
internal sealed class ShockStage(AnnuityRun run, Book book, Valuer valuer)
{
    private readonly ShockSpec[] shocks = [.. run.Spec.Shocks.All()];

    public IEnumerable<Effort> Efforts => Enumerable.Repeat(ValuationJob.EffortOf(run, book, valuer), shocks.Length);

    public double PathSteps => shocks.Length * ValuationJob.PathStepsOf(run, book, valuer);

    /// <summary>Adds each shock to the result, and returns what was spent.</summary>
    /// <param name="unshocked">The run's own valuation.</param>
    public async Task<Budget> AddAsync(RunContext context, ValuationJob unshocked)
    {
        var spent = new Budget();
        var unshockedSpec = new RunSpec(run.Spec) { Shocks = null };
        foreach (var (place, shock) in shocks.Index())
        {
            RunSpec spec = shock.Apply(run.Spec);
            Book moved = Move(spec, shock.Returns(spec.Market));
            bool movesFunds = !ReferenceEquals(moved, book);
            bool changesAssumptions = !spec.Equals(unshockedSpec);

            // A grid's centre changes nothing, and takes the run's own valuation.
            ValuationJob job = unshocked;
            if (movesFunds || changesAssumptions)
            {
                job = ValuationJob.For("shocks", new AnnuityRun(spec), moved, valuer);
                job.Attempt = place;
                await context.RunAsync(job);
                spent.PathSteps += job.PathSteps;
                spent.WorkerSeconds += job.WorkerSeconds;
            }
            else
            {
                context.Progress.Total -= unshocked.Work;
            }

            context.Run.Shocks.Add(
                new ShockResult
                {
                    Name = shock.Name,
                    Valuation = job.Total(),
                    Change = Change(job, unshocked),
                }
            );
        }

        return spent;
    }

    private static ValuationResult Change(ValuationJob after, ValuationJob before)
    {
        SampledFigure ChangeIn(int figure) => after.Sampled(figure).Minus(before.Sampled(figure));
        SampledFigure value = ChangeIn(Figures.Value);
        SampledFigure delta = ChangeIn(Figures.DollarDelta);
        var change = new ValuationResult { Value = value.Value, DollarDelta = delta.Value };
        bool hasErrors = value.StandardError is not null;
        if (hasErrors)
        {
            change.ValueStandardError = value.StandardError!.Value;
            change.DollarDeltaStandardError = delta.StandardError!.Value;
        }

        foreach (var (place, greek) in before.Total().Sensitivities.Index())
        {
            SampledFigure found = ChangeIn(Figures.FirstGreek + place);
            greek.Value = found.Value;
            if (hasErrors)
            {
                greek.StandardError = found.StandardError!.Value;
            }

            change.Sensitivities.Add(greek);
        }

        return change;
    }

    /// <summary>
    /// The book after the indices' returns, or the same object if they are all 0.
    /// One contract's fund is in its spec, and is moved there.
    /// </summary>
    private Book Move(RunSpec spec, double[] returns)
    {
        if (returns.All(each => each == 0))
        {
            return book;
        }

        double[] growths = [.. run.Products.Capital.Funds.Select(fund => fund.GrowthAfter(returns))];
        BookPolicy[] moved = Array.ConvertAll(book.Policies.ToArray(), policy =>
            run.Products.ProductOf(policy).AfterGrowth(policy, growths)
        );
        spec.Valuation?.Fund *= moved[0].Fund / book.Policies[0].Fund;
        return new Book(moved);
    }
}
