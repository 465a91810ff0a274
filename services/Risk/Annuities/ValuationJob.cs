using Nestor.Api.Annuities;
using Nestor.Quant.Measures;
using Nestor.Quant.MultiFactor;
using Nestor.Quant.Valuation;
using Nestor.Risk.Jobs;

namespace Nestor.Risk.Annuities;

/// <summary>Finds each policy's liability and sensitivities at the run's valuation date.</summary>
internal abstract class ValuationJob(string stage, AnnuityRun run, Valuer valuer) : Job(stage)
{
    /// <summary>Whether <see cref="WithFees"/> will be asked for.</summary>
    public bool FindsFees { get; set; }

    /// <summary>Tells apart the valuations of a stage that has several.</summary>
    public int Attempt { get; set; }

    public override string Name => Attempt == 0 ? Stage : $"{Stage}-{Attempt}";

    protected SampleBatches Batches { get; } =
        new(Figures.Count(run.SharesPaths(valuer) ? run.ValuationGreeks : GreekSet.None));

    public static ValuationJob For(string stage, AnnuityRun run, Book book, Valuer valuer) =>
        run.SharesPaths(valuer)
            ? new SharedPathsValuation(stage, run, book, (Valuer.MonteCarlo)valuer)
            : new OwnPathsValuation(stage, run, book, valuer);

    public static double PathStepsOf(AnnuityRun run, Book book, Valuer valuer) =>
        book.Sum(term => PathStepsOf(run, valuer, term));

    public static Effort EffortOf(AnnuityRun run, Book book, Valuer valuer) =>
        run.SharesPaths(valuer)
            ? SharedPathsValuation.Estimate(run, book, valuer)
            : OwnPathsValuation.Estimate(run, book, valuer);

    /// <summary>The figures of one policy. A single path has no standard errors.</summary>
    public abstract ValuationResult Of(int policy);

    /// <summary>Those of a product; null where its policies' errors are independent, and add in squares.</summary>
    public virtual ValuationResult? OfProduct(int product) => null;

    public abstract ValuationResult Total();

    /// <summary>One of the book's figures, in a form that gives the error of its difference from another valuation's.</summary>
    /// <param name="figure">Its place among the <see cref="Figures"/>.</param>
    public SampledFigure Sampled(int figure) =>
        Batches.Mean(figure, (valuer as Valuer.MonteCarlo)?.Sampling.Samples ?? 0);

    /// <summary>The book's figures, with the present values of its claims and its fees.</summary>
    public ValuationResult WithFees()
    {
        ValuationResult total = Total();
        SampledFigure fees = Sampled(Batches.Fees);
        total.Fees = fees.Value;
        total.Claims = total.Value + fees.Value;
        if (fees.StandardError is { } error)
        {
            total.FeesStandardError = error;
            total.ClaimsStandardError = Sampled(Figures.Value).Plus(1, fees).StandardError!.Value;
        }

        return total;
    }

    protected static double PathStepsOf(AnnuityRun run, Valuer valuer, int term) =>
        (double)valuer.Inner * (term - (run.Spec.Valuation?.Period ?? 0));

    /// <summary>The variance of the mean of some samples; 0 for a single one.</summary>
    protected static double VarianceOfMean(double mean, double squares, int samples) =>
        samples > 1 ? Math.Max((squares / samples) - (mean * mean), 0) / (samples - 1) : 0;
}
