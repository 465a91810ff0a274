using Google.Protobuf.Collections;
using Nestor.Api;
using Nestor.Api.Annuities;
using Nestor.Api.Specs;
using Nestor.Api.Text;
using Nestor.Quant.Valuation;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Finds the one fee, for every policy or for those of a product, at which their liability is 0.</summary>
internal sealed class FairFee(AnnuityRun run, Book book, Valuer valuer)
{
    private readonly SolveSpec asked = run.Spec.Solve;

    public IEnumerable<Effort> Efforts =>
        Enumerable.Repeat(ValuationJob.EffortOf(run, book, valuer), FeeSearch.UsualTrials);

    public double PathSteps => FeeSearch.UsualTrials * ValuationJob.PathStepsOf(run, book, valuer);

    /// <summary>Adds the fee to the result, and returns what was spent.</summary>
    public async Task<List<Job>> AddAsync(RunContext context)
    {
        var solved = context.Run.Solved = new SolvedFee();
        List<Job> jobs = [];
        BookPolicy[] policies = [.. book.Policies.ToArray().Where(IsCharged)];
        if (policies.Length == 0)
        {
            solved.WhyNone = $"The book has no policy of {asked.Product}.";
            context.Run.Warnings.Add(solved.WhyNone);
            return jobs;
        }

        async Task<FeeTrial> ValueAsync(double fee)
        {
            var charged = new Book([.. policies.Select(policy => WithFee(policy, fee))]);
            ValuationJob job = ValuationJob.For("fee", run, charged, valuer);
            job.Attempt = jobs.Count;
            jobs.Add(await context.RunAsync(job));
            ValuationResult total = job.Total();
            return new FeeTrial(fee, total.Value, total.ValueStandardError);
        }

        var search = new FeeSearch(ValueAsync, run.Spec.Annuity.Period.PerYear());
        var found = await search.FindAsync();
        context.Progress.Total += jobs.Sum(job => job.Work) - Efforts.Sum(effort => effort.Work);
        solved.Trials.Add(search.Trials.Select(trial => new TriedFee { Fee = trial.Fee, Liability = trial.Liability }));
        if (found is { } fair)
        {
            solved.Value = fair.Fee;
            solved.StandardError = fair.StandardError;
        }
        else
        {
            solved.WhyNone = WhyNone(solved.Trials);
            context.Run.Warnings.Add(solved.WhyNone);
        }

        return jobs;
    }

    private bool IsCharged(BookPolicy policy) =>
        !asked.HasProduct || run.Spec.Book.Products[run.Products.PlaceOf(policy)].Name == asked.Product;

    /// <summary>The gross fee moves one for one with the net.</summary>
    private BookPolicy WithFee(BookPolicy policy, double fee)
    {
        if (asked.Fee == Fee.RiderFee)
        {
            return new BookPolicy(policy) { RiderFee = fee };
        }

        AnnuitySpec product = run.Products.ProductOf(policy).Terms;
        double gross = policy.HasGrossFee ? policy.GrossFee : product.GrossFee;
        double net = policy.HasNetFee ? policy.NetFee : product.NetFee;
        return new BookPolicy(policy)
        {
            NetFee = fee,
            GrossFee = Math.Clamp(gross + fee - net, 0, Limits.ContractRate),
        };
    }

    private string WhyNone(RepeatedField<TriedFee> trials)
    {
        string finding = $"No {asked.Fee.Noun()} is fair";
        if (trials[0].Liability < 0)
        {
            return $"{finding}: without one the liability is already {Figures.Rough(trials[0].Liability)}, "
                + "since the other fee more than pays for the guarantee.";
        }

        TriedFee best = trials.MinBy(trial => trial.Liability)!;
        string period = run.Spec.Annuity.Period.ShortName();
        return $"{finding}: none up to {trials[^1].Fee:G3} a {period} pays for the guarantee. "
            + $"The liability is least at about {best.Fee:G3}, where it is {Figures.Rough(best.Liability)}.";
    }
}
