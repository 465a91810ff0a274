using System.Numerics;
using Nestor.Quant.Markets;
using Nestor.Quant.Simd;

namespace Nestor.Quant.GreekSurfaces;

/// <summary>
/// Sums an account's funds up in a few figures of risk, and shares its delta out among the indices. A fund that rises
/// makes the account more like itself, so each fund's delta has a term for each way in which it differs from the whole.
/// </summary>
/// <param name="nodes">The most states at a time.</param>
internal sealed unsafe class AccountRisk(CapitalMarket market, int nodes)
{
    /// <summary>The sum of the deltas, two in a fund's covariance with the account, and one for each trait.</summary>
    public const int Terms = 3 + Traits;

    /// <summary>The volatility, the spread of the funds' covariances with the account, and each trait's mean.</summary>
    public const int Inputs = 2 + Traits;

    /// <summary>A fund's own variance, its covariance with the rate, and its fee.</summary>
    private const int Traits = 3;

    // The yearly volatility and fee that count as 1.
    private const double VolatilityUnit = 0.15;
    private const double FeeUnit = 0.01;

    /// <summary>Keeps the figures of an account with no risk defined.</summary>
    private const float LeastVariance = 1e-4f;

    private readonly double[,] covariances = market.Indices.Covariances();

    /// <summary>Each trait of the funds held, and then their covariances.</summary>
    private readonly FloatRows traits = new(Traits + market.Funds.Count, market.Funds.Count);

    /// <summary>At [fund held][index].</summary>
    private readonly FloatRows mixes = new(market.Funds.Count, market.Indices.Names.Count);

    private readonly FloatRows shares = new(market.Funds.Count, nodes);

    /// <summary>The mean of each trait, and then each fund's covariance with the account.</summary>
    private readonly FloatRows means = new(Traits + market.Funds.Count, nodes);

    /// <summary>The account's variance, the reciprocal of its volatility, and the mean squared covariance.</summary>
    private readonly FloatRows moments = new(3, nodes);

    private readonly FloatRows fundDeltas = new(market.Funds.Count, nodes);
    private int held;

    /// <summary>A row for each fund held, which the caller fills. A column sums to 1.</summary>
    public FloatRows Shares => shares.Slice(0, held);

    /// <summary>Takes the funds of an account. One that is rebalanced holds a single fund of its own mix.</summary>
    public void Hold(IReadOnlyList<Fund> funds)
    {
        int indices = market.Indices.Names.Count;
        double yearly = market.PeriodsInYear / (VolatilityUnit * VolatilityUnit);
        Span<double> withShocks = stackalloc double[indices + 1];
        held = funds.Count;
        for (int place = 0; place < held; place++)
        {
            withShocks.Clear();
            for (int index = 0; index < indices; index++)
            {
                double weight = funds[place].Mix[index];
                mixes[place][index] = (float)weight;
                for (int shock = 0; weight != 0 && shock <= indices; shock++)
                {
                    withShocks[shock] += weight * covariances[index, shock];
                }
            }

            for (int other = 0; other < held; other++)
            {
                double covariance = 0;
                for (int index = 0; index < indices; index++)
                {
                    covariance += withShocks[index] * funds[other].Mix[index];
                }

                traits[Traits + place][other] = (float)(yearly * covariance);
            }

            traits[0][place] = traits[Traits + place][place];
            traits[1][place] = (float)(4 * Math.Sqrt(yearly) * withShocks[indices]);
            traits[2][place] = (float)(funds[place].Fee * market.PeriodsInYear / FeeUnit);
        }
    }

    /// <summary>Writes its <see cref="Inputs"/>, once the shares are filled.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Describe(in FloatRows inputs)
    {
        means.Slice(0, Traits + held).SetProduct(traits.AsIs, Shares);
        nint vectors = shares.Vectors;
        nint funds = held;
        Vector<float>* share = shares.VectorsOf(0);
        Vector<float>* mean = means.VectorsOf(0);
        Vector<float>* moment = moments.VectorsOf(0);
        Vector<float>* input = inputs.VectorsOf(0);
        for (nint i = 0; i < vectors; i++, share++, mean++, moment++, input++)
        {
            Vector<float> variance = default;
            Vector<float> meanSquare = default;
            for (nint fund = 0, at = 0; fund < funds; fund++, at += vectors)
            {
                Vector<float> covariance = mean[(Traits * vectors) + at];
                Vector<float> part = share[at] * covariance;
                variance += part;
                meanSquare = Vector.FusedMultiplyAdd(part, covariance, meanSquare);
            }

            Vector<float> volatility = Vector.SquareRoot(Vector.Abs(variance) + new Vector<float>(LeastVariance));
            Vector<float> reciprocal = Vector<float>.One / volatility;
            moment[0] = variance;
            moment[vectors] = reciprocal;
            moment[2 * vectors] = meanSquare;
            input[0] = (volatility - new Vector<float>(0.8f)) * 3f;
            input[vectors] = ((meanSquare * reciprocal * reciprocal) - variance) * 4f;
            input[2 * vectors] = (mean[0] - variance) * 3f;
            input[3 * vectors] = mean[vectors] * 2f;
            input[4 * vectors] = (mean[2 * vectors] - new Vector<float>(0.5f)) * 2f;
        }
    }

    /// <summary>Turns the <see cref="Terms"/> into each index's delta, for each unit of the fund.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void ShareOut(in FloatRows terms, in FloatRows deltas)
    {
        nint vectors = shares.Vectors;
        nint funds = held;
        nint traitStep = traits.Length;
        float* trait = traits.Start;
        Vector<float>* share = shares.VectorsOf(0);
        Vector<float>* mean = means.VectorsOf(0);
        Vector<float>* moment = moments.VectorsOf(0);
        Vector<float>* term = terms.VectorsOf(0);
        Vector<float>* delta = fundDeltas.VectorsOf(0);
        for (nint i = 0; i < vectors; i++, share++, mean++, moment++, term++, delta++)
        {
            Vector<float> reciprocal = moment[vectors];
            Vector<float> byCovariance = term[vectors] * reciprocal;
            Vector<float> bySquare = term[2 * vectors] * reciprocal * reciprocal;
            Vector<float> byVariance = term[3 * vectors];
            Vector<float> byRate = term[4 * vectors];
            Vector<float> byFee = term[5 * vectors];

            // Each term is centred on the account, so the funds' deltas sum to the first.
            Vector<float> common = term[0] - (byCovariance * moment[0]) - (bySquare * moment[2 * vectors]);
            common -= (byVariance * mean[0]) + (byRate * mean[vectors]) + (byFee * mean[2 * vectors]);
            for (nint fund = 0, at = 0; fund < funds; fund++, at += vectors)
            {
                Vector<float> covariance = mean[(Traits * vectors) + at];
                Vector<float> own = Vector.FusedMultiplyAdd(byVariance, new Vector<float>(trait[fund]), common);
                own = Vector.FusedMultiplyAdd(byRate, new Vector<float>(trait[traitStep + fund]), own);
                own = Vector.FusedMultiplyAdd(byFee, new Vector<float>(trait[(2 * traitStep) + fund]), own);
                Vector<float> slope = Vector.FusedMultiplyAdd(bySquare, covariance, byCovariance);
                delta[at] = share[at] * Vector.FusedMultiplyAdd(slope, covariance, own);
            }
        }

        deltas.SetProduct(mixes.Transposed, fundDeltas.Slice(0, held));
    }
}
