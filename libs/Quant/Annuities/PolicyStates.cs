using System.Numerics;
using Nestor.Quant.Simd;

namespace Nestor.Quant.Annuities;

/// <summary>A contract at a date.</summary>
/// <param name="Fund">F, before that date's withdrawal.</param>
/// <param name="Guarantee">G, after that date's ratchet.</param>
public readonly record struct PolicyState(double Fund, double Guarantee)
{
    /// <summary>
    /// B, what is left to withdraw, before that date's withdrawal. It counts only where the contract tracks it.
    /// </summary>
    public double Balance { get; init; }
}

/// <summary>A <see cref="PolicyState"/> in each lane.</summary>
internal readonly record struct PolicyVector(Vector<double> Fund, Vector<double> Guarantee, Vector<double> Balance)
{
    [MethodImpl(AggressiveInlining)]
    public static PolicyVector All(PolicyState state) => new(new(state.Fund), new(state.Guarantee), new(state.Balance));
}

/// <summary>One contract's state in each of some scenarios, at one date.</summary>
public sealed class PolicyStates
{
    public PolicyStates(int count, PolicyState state)
    {
        Count = count;
        Vectors = new PolicyVector[Columns.Stride(count) / Vector<double>.Count];
        Array.Fill(Vectors, PolicyVector.All(state));
    }

    public int Count { get; }

    internal PolicyVector[] Vectors { get; }

    public PolicyState this[int scenario]
    {
        get
        {
            var (vector, lane) = Math.DivRem(scenario, Vector<double>.Count);
            return new PolicyState(Vectors[vector].Fund[lane], Vectors[vector].Guarantee[lane])
            {
                Balance = Vectors[vector].Balance[lane],
            };
        }
    }
}
