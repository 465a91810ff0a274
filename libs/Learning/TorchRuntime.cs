using System.Runtime.InteropServices;

namespace Nestor.Learning;

public enum DeviceChoice
{
    Auto,
    Cpu,
    Cuda,
}

/// <summary>Training cannot go on, or cannot start. The message is for users.</summary>
public sealed class LearningException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>Loads libtorch at first use. Nothing else in the product touches it before.</summary>
public static class TorchRuntime
{
    private static readonly Lazy<bool> HasGpu = new(Load);

    [ThreadStatic]
    private static bool entered;

    /// <summary>Whether the choice comes to a GPU.</summary>
    /// <exception cref="LearningException">One is asked for, and there is none.</exception>
    public static bool UsesGpu(DeviceChoice choice) =>
        (choice, HasGpu.Value) switch
        {
            (DeviceChoice.Cuda, false) => throw new LearningException(
                "cuda was asked for, and no GPU can be used: it needs an NVIDIA GPU and driver, "
                    + "and a build with -p:Cuda=true; otherwise use auto or cpu"
            ),
            var (_, found) => found && choice != DeviceChoice.Cpu,
        };

    /// <summary>
    /// Keeps each operation on the calling thread. These networks are too small for Torch's own threads to gain, and
    /// those spin against the workers; callers split batches instead.
    /// </summary>
    internal static void Enter()
    {
        if (!entered)
        {
            _ = HasGpu.Value;
            set_num_threads(1);
            entered = true;
        }
    }

    private static bool Load()
    {
        // glibc would map and unmap every activation, and the page faults then cost several times the arithmetic.
        // A thread's heaps are of 64 MiB, and only that much padding keeps an empty one from being unmapped.
        const int TrimThreshold = -1;
        const int TopPad = -2;
        const int MostMappings = -4;
        if (
            OperatingSystem.IsLinux()
            && NativeLibrary.TryLoad("libc.so.6", out nint libc)
            && NativeLibrary.TryGetExport(libc, "mallopt", out nint export)
        )
        {
            var mallopt = Marshal.GetDelegateForFunctionPointer<Mallopt>(export);
            _ = mallopt(MostMappings, 0) + mallopt(TrimThreshold, 1 << 30) + mallopt(TopPad, 64 << 20);
        }

        try
        {
            return cuda.is_available();
        }
        catch (TypeInitializationException error)
        {
            throw new LearningException(
                "libtorch could not be loaded, so networks cannot be used. "
                    + "A build carries it for one platform: linux-x64, osx-arm64, win-x64 or win-arm64.",
                error
            );
        }
    }

    private delegate int Mallopt(int parameter, int value);

    /// <summary>
    /// A copy in Torch's own memory. A managed array can lie at any address, and the order in which a matrix product
    /// adds its terms depends on that, so the same inputs would not give the same bits.
    /// </summary>
    internal static Tensor Aligned(float[] values, Device device)
    {
        using Tensor managed = tensor(values);
        return managed.to(device, copy: true);
    }
}
