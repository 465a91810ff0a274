using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Nestor.Files.Scenarios;

/// <summary>One scenario's growth from period 1, and its regimes from period 0. Zero stands for what is not given.</summary>
public readonly struct ScenarioRow(byte[] bytes, int periods)
{
    public Span<double> Growth => MemoryMarshal.Cast<byte, double>(bytes.AsSpan(0, periods * sizeof(double)));

    public Span<byte> Regimes => bytes.AsSpan(periods * sizeof(double));
}

/// <summary>Holds scenarios while a file is read, in any order of rows. Past a budget of memory they wait in a temporary file.</summary>
internal sealed class ScenarioSpool(int periods, long memoryBytes) : IDisposable
{
    private readonly Dictionary<int, byte[]> loaded = [];
    private readonly int rowBytes = (periods * sizeof(double)) + periods + 1;
    private SafeFileHandle? file;

    /// <summary>Valid until another slot is asked for.</summary>
    public ScenarioRow this[int slot] => new(loaded.TryGetValue(slot, out byte[]? row) ? row : Load(slot), periods);

    public void Dispose() => file?.Dispose();

    private byte[] Load(int slot)
    {
        if ((long)loaded.Count * (rowBytes + 64) >= memoryBytes)
        {
            file ??= File.OpenHandle(Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, FileOptions.DeleteOnClose);
            foreach (var (other, bytes) in loaded)
            {
                RandomAccess.Write(file, bytes, (long)other * rowBytes);
            }

            loaded.Clear();
        }

        byte[] row = loaded[slot] = new byte[rowBytes];
        if (file is not null)
        {
            RandomAccess.Read(file, row, (long)slot * rowBytes);
        }

        return row;
    }
}
