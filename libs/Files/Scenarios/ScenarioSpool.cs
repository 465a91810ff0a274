using System.Runtime.InteropServices;

namespace Nestor.Files.Scenarios;

/// <summary>
/// A figure as the file has it, and where. What it means is known only when the whole file has been seen.
/// </summary>
/// <param name="Value">NaN for an empty cell.</param>
/// <param name="Line">0 where the file has no such cell.</param>
/// <param name="Regime">0 where none is given.</param>
internal readonly record struct Figure(double Value, int Line, ushort Column, byte Regime);

/// <summary>
/// Holds each scenario's figures while a file is read, in any order of rows. Past a budget of memory they wait in a
/// temporary file.
/// </summary>
internal sealed class ScenarioSpool(long memoryBytes) : IDisposable
{
    private const int FigureBytes = 16;

    private readonly List<Slot> slots = [];
    private readonly List<int> loaded = [];
    private FileStream? file;
    private Figure[] scratch = [];
    private long held;
    private long end;

    /// <summary>A scenario's figures, with room for at least so many. Valid until another is asked for.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Span<Figure> Edit(int scenario, int length)
    {
        while (slots.Count <= scenario)
        {
            slots.Add(default);
        }

        ref Slot slot = ref CollectionsMarshal.AsSpan(slots)[scenario];
        if (slot.Figures?.Length >= length)
        {
            return slot.Figures;
        }

        if (held >= memoryBytes)
        {
            Spill();
        }

        // Doubling keeps the copying in proportion while the number of periods is still unknown.
        int had = slot.Figures?.Length ?? slot.Stored;
        var figures = new Figure[had >= length ? had : Math.Max(length, 2 * had)];
        Read(scenario, had).CopyTo(figures);
        if (slot.Figures is null)
        {
            loaded.Add(scenario);
        }

        held += ((long)(figures.Length - (slot.Figures?.Length ?? 0)) * FigureBytes) + 32;
        return slot.Figures = figures;
    }

    /// <summary>Valid until another is asked for.</summary>
    public ReadOnlySpan<Figure> Read(int scenario, int length)
    {
        Slot slot = scenario < slots.Count ? slots[scenario] : default;
        if (slot.Figures?.Length >= length)
        {
            return slot.Figures.AsSpan(0, length);
        }

        Span<Figure> figures = (scratch = scratch.Length < length ? new Figure[length] : scratch).AsSpan(0, length);
        figures.Clear();
        slot.Figures?.CopyTo(figures);
        if (slot is { Figures: null, Stored: > 0 })
        {
            RandomAccess.Read(
                file!.SafeFileHandle,
                MemoryMarshal.AsBytes(figures[..Math.Min(length, slot.Stored)]),
                slot.Offset
            );
        }

        return figures;
    }

    public void Dispose() => file?.Dispose();

    private void Spill()
    {
        var handle = (file ??= TemporaryFile.Create()).SafeFileHandle;
        foreach (int scenario in loaded)
        {
            ref Slot slot = ref CollectionsMarshal.AsSpan(slots)[scenario];
            if (slot.Figures!.Length > slot.Stored)
            {
                slot.Offset = end;
                slot.Stored = slot.Figures.Length;
                end = end + ((long)slot.Figures.Length * FigureBytes);
            }

            RandomAccess.Write(handle, MemoryMarshal.AsBytes(slot.Figures.AsSpan()), slot.Offset);
            slot.Figures = null;
        }

        loaded.Clear();
        held = 0;
    }

    private struct Slot
    {
        public Figure[]? Figures;
        public long Offset;
        public int Stored;
    }
}
