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
    private static readonly Lazy<(LibTorch Libraries, string? WhyNoGpu)> Loaded = new(Load);

    [ThreadStatic]
    private static bool entered;

    /// <summary>The user's own folder of libtorch; null for the build's. Set it before the first use.</summary>
    public static string? OwnFolder { get; set; }

    /// <summary>Whether networks on the CPU take the code that they would on a GPU, so that it can be tried without one.</summary>
    public static bool TakesGpuRoute { get; set; }

    /// <summary>Where libtorch was loaded from.</summary>
    public static string Folder => Loaded.Value.Libraries.Folder;

    /// <summary>Whether this libtorch is one for a GPU.</summary>
    public static bool HasCuda => Loaded.Value.Libraries.HasCuda;

    /// <summary>Null if one can be used.</summary>
    public static string? WhyNoGpu => Loaded.Value.WhyNoGpu;

    /// <summary>Whether the choice comes to a GPU.</summary>
    /// <exception cref="LearningException">One is asked for, and there is none.</exception>
    public static bool UsesGpu(DeviceChoice choice)
    {
        if (WhyNoGpu is { } cause && choice == DeviceChoice.Cuda)
        {
            throw new LearningException(
                $"cuda was asked for, and no GPU can be used: {cause}; or else use auto or cpu"
            );
        }

        return WhyNoGpu is null && choice != DeviceChoice.Cpu;
    }

    /// <summary>
    /// Keeps each operation on the calling thread. These networks are too small for Torch's own threads to gain, and
    /// those spin against the workers; callers split batches instead.
    /// </summary>
    internal static void Enter()
    {
        if (!entered)
        {
            _ = Loaded.Value;
            set_num_threads(1);
            entered = true;
        }
    }

    private static (LibTorch, string?) Load()
    {
        KeepHeaps();
        var libraries = new LibTorch(OwnFolder);
        bool hasGpu;
        try
        {
            hasGpu = cuda.is_available();
        }
        catch (TypeInitializationException error)
        {
            string cause = error.GetBaseException().Message.Split('\n')[0];
            throw new LearningException($"libtorch could not be loaded, so networks cannot be used: {cause}", error);
        }

        if (hasGpu || TakesGpuRoute)
        {
            // TF32 keeps ten bits of a float's mantissa, and cuDNN would use it by default.
            backends.cuda.matmul.allow_tf32 = false;
            backends.cudnn.allow_tf32 = false;
        }

        return (libraries, hasGpu ? null : libraries.WhyNoCuda ?? WhyNoDevice());
    }

    private static string WhyNoDevice() =>
        LibTorch.TryLoad("libcuda.so.1") is { } cause
            ? $"NVIDIA's driver is not there: {cause}"
            : "NVIDIA's driver is there, but CUDA finds no device; see what nvidia-smi says";

    private static void KeepHeaps()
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
