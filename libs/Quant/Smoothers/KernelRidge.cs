using System.Numerics;
using System.Runtime.InteropServices;
using Lanes = System.Numerics.Vector<double>;

namespace Nestor.Quant.Smoothers;

/// <summary>
/// Kernel ridge regression with a Matérn kernel, on the span of a few of the examples (Nyström's method, as in Rudi,
/// Camoriano and Rosasco 2015). Smoothness and scale are cross-validated on a part of the examples, and the penalty
/// then on all.
/// </summary>
/// <param name="Centres">The first so many examples, which are a random sample.</param>
/// <param name="Smoothness">0.5, 1.5 or 2.5. This and the next two are tuned where they are null.</param>
/// <param name="Penalty">Times the squared norm, beside the mean squared error.</param>
public sealed record KernelRidge(int Centres, double? Smoothness = null, double? Scale = null, double? Penalty = null)
{
    /// <summary>
    /// The grids: scales are powers of 2 times the root of the width, and penalties powers of 10 in halves.
    /// </summary>
    private const int LeastScale = -6;
    private const int MostScale = 7;
    private const int LeastPenalty = -24;
    private const int MostPenalty = 6;

    public static int UsualCentres(int width, int examples) =>
        Math.Min(Math.Clamp(8 * width, 96, 512), Math.Max(examples / 10, 25));

    /// <summary>The examples that a kernel is tried on.</summary>
    public int TuningExamples(int examples) => Math.Min(examples, Math.Max(600_000_000 / (Centres * Centres), 20_000));

    public ISmoother Fit(TrainingSet set, Workbench bench)
    {
        bench.Phase = FitPhase.Tuning;
        float[] centres = set.Features(0, Centres);
        int few = TuningExamples(set.Count);
        int penalty = -8;
        int scale = 2;
        (double Error, Matern Kernel, int Scale)? best = null;
        foreach (double smoothness in Smoothness is { } given ? [given] : new[] { 2.5, 1.5, 0.5 })
        {
            Matern Kernel(int place) =>
                new(centres, set.Width, smoothness, Scale ?? Math.ScaleB(Math.Sqrt(set.Width), place));
            double Error(int place) =>
                TunePenalty(Kernel(place), new LeastSquares(Kernel(place), set, few, bench), few, ref penalty);
            (scale, double error) = Scale is null
                ? GridSearch.Minimise(scale, 1, LeastScale, MostScale, Error)
                : (0, Smoothness is null ? Error(0) : 0);
            best = best?.Error <= error ? best : (error, Kernel(scale), scale);
        }

        Matern kernel = best!.Value.Kernel;
        bench.Phase = FitPhase.Fitting;
        var all = new LeastSquares(kernel, set, set.Count, bench);
        bench.Phase = FitPhase.Tuning;
        TunePenalty(kernel, all, set.Count, ref penalty);
        bench.Phase = FitPhase.Fitting;
        return all.Fit(
            kernel.Norm(),
            PenaltyAt(penalty) * set.Count,
            new("smoothness", kernel.Smoothness),
            new("scale", kernel.Scale, best.Value.Scale is LeastScale or MostScale),
            new("penalty", PenaltyAt(penalty), Penalty is null && penalty is LeastPenalty or MostPenalty),
            new("centres", Centres)
        );
    }

    private double PenaltyAt(int place) => Penalty ?? Math.Pow(10, place / 2.0);

    private double TunePenalty(Matern kernel, LeastSquares sums, int examples, ref int place)
    {
        double[] norm = kernel.Norm();
        (place, double error) = GridSearch.Minimise(
            place,
            Penalty is null ? 2 : 0,
            Penalty is null ? LeastPenalty : 0,
            Penalty is null ? MostPenalty : 0,
            each => sums.CrossValidate(norm, PenaltyAt(each) * examples)
        );
        return error;
    }

    /// <summary>The kernel at each centre.</summary>
    private sealed record Matern(float[] Centres, int Width, double Smoothness, double Scale) : ITerms
    {
        private const int Block = NormalEquations.Block;

        public int Count => Centres.Length / Width;

        /// <summary>The kernel between the centres, which gives a fit's squared norm.</summary>
        public double[] Norm()
        {
            double[] norm = new double[Count * Count];
            double[] columns = new double[Width * Block];
            double[] terms = new double[Count * Block];
            for (int first = 0; first < Count; first += Block)
            {
                NormalEquations.Transpose(Centres.AsSpan(first * Width), Width, columns);
                Fill(columns, terms);
                for (int centre = 0; centre < Count; centre++)
                {
                    Array.Copy(terms, centre * Block, norm, (centre * Count) + first, Math.Min(Block, Count - first));
                }
            }

            return norm;
        }

        [MethodImpl(AggressiveOptimization)]
        public void Fill(ReadOnlySpan<double> features, Span<double> terms)
        {
            ReadOnlySpan<Lanes> columns = MemoryMarshal.Cast<double, Lanes>(features);
            Span<Lanes> results = MemoryMarshal.Cast<double, Lanes>(terms);
            int run = Block / Lanes.Count;
            Lanes reach = new(Math.Sqrt(2 * Smoothness) / Scale);
            Lanes linear = new(Smoothness > 1 ? 1 : 0);
            Lanes square = new(Smoothness > 2 ? 1.0 / 3 : 0);
            Lanes far = new(200);
            for (int centre = 0; centre < Count; centre++)
            {
                Span<Lanes> sums = results.Slice(centre * run, run);
                sums.Clear();
                for (int feature = 0; feature < Width; feature++)
                {
                    ReadOnlySpan<Lanes> column = columns.Slice(feature * run, run);
                    Lanes place = new(Centres[(centre * Width) + feature]);
                    for (int i = 0; i < sums.Length; i++)
                    {
                        sums[i] = Vector.MultiplyAddEstimate(column[i] - place, column[i] - place, sums[i]);
                    }
                }

                foreach (ref Lanes sum in sums)
                {
                    Lanes r = Vector.MinNative(Vector.SquareRoot(sum) * reach, far);
                    sum = (Lanes.One + (r * (linear + (r * square)))) * Vector.Exp(-r);
                }
            }
        }
    }
}
