using Nestor.Api.Text;
using Nestor.Hosting.Services;
using Nestor.Quant;
using Nestor.Quant.Simd;
using static Nestor.Hosting.Diagnosis.Verdicts;

namespace Nestor.Hosting.Diagnosis;

/// <summary>Checks what this process has to compute with.</summary>
public static class MachineChecks
{
    public static IEnumerable<Finding> Of(HostSettings settings)
    {
        yield return Ok(
            "machine",
            $"Nestor {Api.Product.Version}, with kernel version {KernelVersion.Current}, has "
                + $"{Outlines.Count(settings.Threads, "thread")} and {Figures.Bytes(settings.MemoryBytes)} of memory."
        );

        int used = (int)settings.VectorWidth;
        int widest = (int)Hardware.WidestVectors;
        yield return used == widest
            ? Ok("vectors", $"The kernels use {used} bits, the widest that .NET runs well on this processor.")
            : Warning(
                "vectors",
                $"The kernels use {used} bits, and this processor is fastest with {widest}. Unset NESTOR_VECTOR_BITS."
            );
    }
}
