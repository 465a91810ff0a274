namespace Nestor.Quant.Valuation;

/// <summary>A fee for a period, and the liability at it.</summary>
public readonly record struct FeeTrial(double Fee, double Liability, double StandardError = 0);

/// <summary>
/// Finds the lowest fee at which a liability is 0. A high fee empties the fund, so the liability may fall and then rise
/// again. Every trial must be on the same inner paths, which makes the liability a smooth function of the fee.
/// </summary>
public sealed class FeeSearch(Func<double, Task<FeeTrial>> value, int periodsInYear)
{
    /// <summary>About how many valuations it takes.</summary>
    public const int UsualTrials = 9;

    // The yearly fees between which it looks.
    private const double FirstYearlyFee = 0.005;
    private const double MostYearlyFee = 0.32;

    private const int StepsInDip = 8;
    private const int MostStepsToRoot = 30;

    /// <summary>Of the fee. The inner paths are in single precision.</summary>
    private const double Tolerance = 1e-5;

    /// <summary>The share of the fee over which the liability's slope is taken.</summary>
    private const double SlopeStep = 0.02;

    private readonly List<FeeTrial> trials = [];

    /// <summary>In order of fee.</summary>
    public IEnumerable<FeeTrial> Trials => trials.OrderBy(trial => trial.Fee);

    /// <summary>Null if the liability is below 0 with no fee, or above 0 at every fee.</summary>
    public async Task<(double Fee, double StandardError)?> FindAsync()
    {
        FeeTrial free = await TryAsync(0);
        if (free.Liability <= 0)
        {
            return free.Liability == 0 ? (0, 0) : null;
        }

        if ((await DoubleUntilCoveredAsync() ?? await SearchDipAsync()) is not { } covered)
        {
            return null;
        }

        FeeTrial fair = await NarrowAsync(Trials.Last(trial => trial.Fee < covered.Fee), covered);
        if (fair.StandardError == 0)
        {
            return (fair.Fee, 0);
        }

        FeeTrial lower = await TryAsync(fair.Fee * (1 - SlopeStep));
        double slope = (fair.Liability - lower.Liability) / (fair.Fee - lower.Fee);
        return (fair.Fee, fair.StandardError / Math.Abs(slope));
    }

    private async Task<FeeTrial> TryAsync(double fee)
    {
        trials.Add(await value(fee));
        return trials[^1];
    }

    private async Task<FeeTrial?> DoubleUntilCoveredAsync()
    {
        for (double yearly = FirstYearlyFee; yearly <= MostYearlyFee; yearly *= 2)
        {
            if (await TryAsync(yearly / periodsInYear) is { Liability: <= 0 } covered)
            {
                return covered;
            }
        }

        return null;
    }

    /// <summary>Doubling can step over a narrow range of fees that cover the liability. It is beside the lowest trial.</summary>
    private async Task<FeeTrial?> SearchDipAsync()
    {
        for (int step = 0; step < StepsInDip; step++)
        {
            FeeTrial[] sorted = [.. Trials];
            int lowest = sorted.Index().MinBy(each => each.Item.Liability).Index;
            if (lowest == 0 || lowest == sorted.Length - 1)
            {
                return null;
            }

            double below = sorted[lowest].Fee - sorted[lowest - 1].Fee;
            double above = sorted[lowest + 1].Fee - sorted[lowest].Fee;
            double fee = sorted[lowest].Fee + (above > below ? above / 2 : -below / 2);
            if (await TryAsync(fee) is { Liability: <= 0 } covered)
            {
                return covered;
            }
        }

        return null;
    }

    /// <summary>By the Illinois method: false position, with the weight halved of an end that is kept again.</summary>
    private async Task<FeeTrial> NarrowAsync(FeeTrial kept, FeeTrial latest)
    {
        double keptLiability = kept.Liability;
        for (int step = 0; step < MostStepsToRoot; step++)
        {
            double move = latest.Liability * (latest.Fee - kept.Fee) / (keptLiability - latest.Liability);
            if (Math.Abs(move) <= Tolerance * latest.Fee || Math.Abs(latest.Liability) <= latest.StandardError / 50)
            {
                break;
            }

            FeeTrial next = await TryAsync(latest.Fee + move);
            if (next.Liability > 0 == latest.Liability > 0)
            {
                keptLiability /= 2;
            }
            else
            {
                kept = latest;
                keptLiability = latest.Liability;
            }

            latest = next;
        }

        return latest;
    }
}
