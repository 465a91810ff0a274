using Google.Protobuf;
using Nestor.Api.Annuities;

namespace Nestor.Risk.Explanations;

/// <summary>All that a run's figures depend on. Neither part is changed once it is here.</summary>
/// <param name="Policies">Empty for one contract, which is in the spec.</param>
internal sealed record Position(RunSpec Spec, BookPolicy[] Policies)
{
    public Book Book => Spec.Book is null ? Book.OfOne(Spec.Annuity) : new Book(Policies);

    /// <summary>Equality alone does not tell a field of 0 from one that is left out.</summary>
    public static bool AreSame(IMessage one, IMessage other) =>
        ReferenceEquals(one, other) || (one.Equals(other) && one.CalculateSize() == other.CalculateSize());

    public bool IsSameAs(Position other) =>
        AreSame(Spec, other.Spec)
        && Policies.Length == other.Policies.Length
        && Policies.Zip(other.Policies).All(pair => AreSame(pair.First, pair.Second));

    public Position With(Action<RunSpec> change)
    {
        RunSpec spec = Spec.Clone();
        change(spec);
        return this with { Spec = spec };
    }
}

/// <summary>One kind of difference between two runs.</summary>
/// <param name="Name">Empty for one that the user did not make, which is counted with its neighbour.</param>
/// <param name="Make">Brings that part of a position to what it is in the later run.</param>
internal sealed record Change(string Name, Func<Position, Position> Make)
{
    public static Change OfSpec(string name, Action<RunSpec> change) => new(name, position => position.With(change));
}
