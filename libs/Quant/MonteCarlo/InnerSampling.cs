namespace Nestor.Quant.MonteCarlo;

/// <summary>How many inner paths start from each state, and how they are drawn.</summary>
/// <param name="AllowAntithetic">False asks for independent paths.</param>
public readonly record struct InnerSampling(int Paths, bool AllowAntithetic = true)
{
    /// <summary>
    /// Pairs need an even count, and two pairs at least, so that the spread between them can be seen.
    /// </summary>
    public bool Antithetic => AllowAntithetic && Paths >= 4 && Paths % 2 == 0;

    /// <summary>The independent samples: single paths, or the means of antithetic pairs.</summary>
    public int Samples => Antithetic ? Paths / 2 : Paths;

    /// <summary>The share of the samples in the first of the two halves that measure the inner noise.</summary>
    public double FirstHalfShare => (double)(Samples / 2) / Samples;
}
