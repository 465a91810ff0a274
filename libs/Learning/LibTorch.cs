using System.Runtime.InteropServices;

namespace Nestor.Learning;

/// <summary>
/// Loads libtorch's libraries on Linux before TorchSharp does. TorchSharp discards the loader's errors, and knows only
/// the libraries that came with the build.
/// </summary>
internal sealed class LibTorch
{
    private const string Cpu = "libtorch_cpu.so";
    private const string Cuda = "libtorch_cuda.so";

    /// <summary>The build puts its own here, where TorchSharp does not look. Two copies in a process would abort it.</summary>
    private static readonly string Bundled = Path.Combine(AppContext.BaseDirectory, "libtorch");

    /// <summary>Where a build with CUDA has them.</summary>
    private static readonly string[] Probed =
    [
        Path.Combine(AppContext.BaseDirectory, "runtimes", "linux-x64", "native"),
        AppContext.BaseDirectory,
    ];

    /// <param name="own">The user's folder of libtorch; null for the build's.</param>
    /// <exception cref="LearningException">It cannot be loaded.</exception>
    public LibTorch(string? own)
    {
        if (!OperatingSystem.IsLinux())
        {
            Folder = own is null
                ? AppContext.BaseDirectory
                : throw new LearningException("NESTOR_LIBTORCH is for Linux only.");
            WhyNoCuda = "Nestor uses CUDA on Linux only";
            return;
        }

        Folder = own is null ? Probed.Prepend(Bundled).FirstOrDefault(HasLibraries) ?? Bundled : FolderOf(own);
        Require(Cpu);
        WhyNoCuda = File.Exists(Path.Combine(Folder, Cuda))
            ? TryLoad(Path.Combine(Folder, Cuda))
            : $"{Folder} has no {Cuda}; build with -p:Cuda=true, or name a libtorch with CUDA in NESTOR_LIBTORCH";
        Require("libtorch.so");
        if (Try(() => NativeLibrary.Load("LibTorchSharp", typeof(torch).Assembly, searchPath: null)) is { } mismatch)
        {
            throw new LearningException(
                $"TorchSharp needs libtorch 2.10, and cannot use that in {Folder}: {mismatch}."
            );
        }
    }

    public string Folder { get; }

    /// <summary>Null if the CUDA libraries are loaded.</summary>
    public string? WhyNoCuda { get; }

    /// <summary>Whether it has CUDA's libraries, and so is meant for a GPU.</summary>
    public bool HasCuda => File.Exists(Path.Combine(Folder, Cuda));

    /// <summary>Returns the loader's own error, or null.</summary>
    public static string? TryLoad(string library) => Try(() => NativeLibrary.Load(library));

    private static bool HasLibraries(string folder) => File.Exists(Path.Combine(folder, Cpu));

    private static string FolderOf(string own)
    {
        if (Probed.Any(HasLibraries))
        {
            throw new LearningException(
                "NESTOR_LIBTORCH cannot be used with a build that has -p:Cuda=true. Use the usual build."
            );
        }

        return new[] { own, Path.Combine(own, "lib") }.FirstOrDefault(HasLibraries)
            ?? throw new LearningException($"NESTOR_LIBTORCH is {own}, and neither that nor its folder lib has {Cpu}.");
    }

    private static string? Try(Func<nint> load)
    {
        try
        {
            load();
            return null;
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            // .NET's own advice comes first, and then the loader's line for each path that was tried.
            string[] lines = error.Message.Split(
                '\n',
                StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
            );
            return lines
                .Skip(1)
                .FirstOrDefault(line => !line.Contains("LibTorchSharp") || !line.Contains("No such file"))
                ?? lines[^1];
        }
    }

    private void Require(string name)
    {
        if (TryLoad(Path.Combine(Folder, name)) is { } cause)
        {
            throw new LearningException($"libtorch could not be loaded, so networks cannot be used: {cause}.");
        }
    }
}
