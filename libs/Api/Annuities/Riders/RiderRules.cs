using Nestor.Api.Specs;
using Nestor.Quant.Contracts.Benefits;

namespace Nestor.Api.Annuities.Riders;

/// <summary>
/// What a value of <c>annuity.rider</c> means: its fields, its checks, its benefit and its description.
/// </summary>
public abstract class RiderRules
{
    private static readonly RiderRules[] Registered =
    [
        new Gmmb(),
        new Gmwb(),
        new Gmdb(),
        new Gmab(),
        new Glwb(),
        new Gmib(),
    ];

    public static IReadOnlyList<RiderRules> All => Registered;

    public abstract Rider Rider { get; }

    /// <summary>The fields of an annuity that only the riders which list them take.</summary>
    public virtual IReadOnlyList<string> OwnFields => [];

    /// <summary>Whether it pays on death, so that <c>death_benefit</c> adds nothing to it.</summary>
    public virtual bool PaysOnDeath => false;

    /// <summary>Whether it needs no term, since it runs for as long as its holder lives.</summary>
    public virtual bool LastsForLife => false;

    /// <summary>Whether its payments depend on its holder's age, and not only on who has died.</summary>
    public virtual bool UsesAge => false;

    /// <summary>Null for a rider that is not given, or not known.</summary>
    public static RiderRules? Find(Rider rider) => Array.Find(Registered, rules => rules.Rider == rider);

    public static RiderRules Of(Rider rider) =>
        Find(rider) ?? throw new ArgumentOutOfRangeException(nameof(rider), rider, "No rules are registered for it.");

    /// <summary>Whether a field of an annuity applies under this rider.</summary>
    public bool Takes(string field)
    {
        if (field == "death_benefit")
        {
            return !PaysOnDeath;
        }

        return OwnFields.Contains(field) || !Registered.Any(other => other.OwnFields.Contains(field));
    }

    /// <summary>The benefit of a product's policy.</summary>
    public abstract LivingBenefit ToBenefit(AnnuityProduct product, BookPolicy policy);

    /// <summary>Why a policy cannot have that benefit; null if it can.</summary>
    public virtual string? Obstacle(AnnuityProduct product, BookPolicy policy) => null;

    /// <summary>The rule in full sentences, for a reader who has not seen the docs.</summary>
    public abstract string Describe(AnnuitySpec product);

    /// <summary>Whether a balance that is left to withdraw plays a part.</summary>
    public virtual bool HasBalance(AnnuitySpec product) => false;

    /// <summary>What each of its own fields means when it is left out, by the field's name.</summary>
    public virtual IEnumerable<(string Field, string Value)> Defaults() => [];

    /// <summary>Checks its own fields.</summary>
    /// <param name="at">The annuity's path in the spec.</param>
    /// <param name="alone">False for a book's product, whose file may give what it leaves out.</param>
    internal virtual void Check(AnnuitySpec annuity, string at, bool alone, Findings findings) { }
}
