using System.Collections;

namespace Nestor.Quant;

/// <summary>
/// An immutable array that equals any other with the same items. A record that holds one can be a cache's key.
/// </summary>
[CollectionBuilder(typeof(ValueArray), nameof(ValueArray.Create))]
public sealed class ValueArray<T> : IReadOnlyList<T>
{
    private readonly T[] items;

    internal ValueArray(T[] items) => this.items = items;

    public int Count => items.Length;

    public T this[int index] => items[index];

    public IEnumerator<T> GetEnumerator() => items.AsEnumerable().GetEnumerator();

    public override bool Equals(object? obj) => obj is ValueArray<T> other && items.SequenceEqual(other.items);

    public override int GetHashCode() => items.Aggregate(items.Length, HashCode.Combine);

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

public static class ValueArray
{
    public static ValueArray<T> Create<T>(ReadOnlySpan<T> items) => new(items.ToArray());
}
