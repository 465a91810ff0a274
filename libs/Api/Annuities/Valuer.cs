using Nestor.Api.Specs;
using Nestor.Quant.MonteCarlo;

namespace Nestor.Api.Annuities;

/// <summary>
/// Which engine gives the liability and its sensitivities. A worker builds that engine for each policy.
/// </summary>
public abstract record Valuer
{
    private Valuer() { }

    /// <summary>The inner paths from each state.</summary>
    public virtual int Inner => 0;

    /// <summary>The blob of its weights; empty for an engine that was not fitted.</summary>
    public virtual string Weights => "";

    /// <param name="procedure">Exact or standard.</param>
    public static Valuer Of(ProcedureSpec procedure, InnerDraws draws = default) =>
        procedure.Standard is { } standard ? new MonteCarlo(standard.Inner, standard.Sampling, draws) : new Grid();

    /// <summary>Null for a shard with no hedge.</summary>
    public static Valuer? Of(Shard shard)
    {
        if (shard.GreekSurface is { } use)
        {
            return new Learnt(use.Weights, use.ThinnedBookSize, use.Check) { Draws = shard.Draws };
        }

        if (shard.Surface.Length > 0)
        {
            return new Surface(shard.Surface);
        }

        return shard.Procedure is null ? null : Of(shard.Procedure, shard.Draws);
    }

    public abstract void WriteTo(Shard shard);

    /// <summary>The exact engine.</summary>
    public sealed record Grid : Valuer
    {
        public override void WriteTo(Shard shard) => shard.Procedure = Procedures.Exact;
    }

    /// <summary>Fresh inner paths from each state.</summary>
    public sealed record MonteCarlo(int Paths, Sampling Method, InnerDraws Draws = default) : Valuer
    {
        public override int Inner => Paths;

        public InnerSampling Sampling => new(Paths, AllowAntithetic: Method != V1.Sampling.Plain);

        public override void WriteTo(Shard shard)
        {
            shard.Procedure = Procedures.Standard(Paths, Method);
            shard.Draws = Draws;
        }
    }

    /// <summary>A fitted delta surface.</summary>
    public sealed record Surface(string Blob) : Valuer
    {
        public override string Weights => Blob;

        public override void WriteTo(Shard shard) => shard.Surface = Blob;
    }

    /// <summary>A fitted Greek surface, or with a check its errors. <see cref="GreekSurfaceUse"/> has the terms.</summary>
    public sealed record Learnt(string Blob, double ThinnedBookSize = 0, SurfaceCheck? Check = null) : Valuer
    {
        public override string Weights => Blob;

        public override int Inner => Check?.Paths ?? 0;

        /// <summary>Those that thin the book.</summary>
        public InnerDraws Draws { get; init; }

        public override void WriteTo(Shard shard)
        {
            shard.Draws = Draws;
            shard.GreekSurface = new GreekSurfaceUse
            {
                Weights = Blob,
                ThinnedBookSize = ThinnedBookSize,
                Check = Check,
            };
        }
    }
}
