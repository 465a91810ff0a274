using Nestor.Api;
using Nestor.Hosting.Services;
using Nestor.Learning;

namespace Nestor.TrainingHost;

/// <summary>Where networks run: on a spec's device, or else on this service's.</summary>
public sealed class Devices
{
    public Devices()
    {
        TorchRuntime.OwnFolder = Setting.Text("NESTOR_LIBTORCH") is { } folder ? Path.GetFullPath(folder) : null;
        TorchRuntime.TakesGpuRoute = Setting.IsOn("NESTOR_GPU_ROUTE");
    }

    public DeviceChoice Own { get; } =
        Enum.Parse<DeviceChoice>(Setting.Choice("NESTOR_DEVICE", "auto", "cpu", "cuda") ?? "auto", ignoreCase: true);

    public DeviceChoice For(Device asked) =>
        asked switch
        {
            Device.Cpu => DeviceChoice.Cpu,
            Device.Cuda => DeviceChoice.Cuda,
            _ => Own,
        };

    /// <exception cref="Grpc.Core.RpcException">INVALID_ARGUMENT, for a GPU that is not there.</exception>
    public void Check(Device asked)
    {
        try
        {
            if (For(asked) == DeviceChoice.Cuda)
            {
                TorchRuntime.UsesGpu(DeviceChoice.Cuda);
            }
        }
        catch (LearningException error)
        {
            throw FaultStatus.ToException(
                new Fault("device", error.Message + (asked == Device.Cuda ? "" : " in NESTOR_DEVICE"))
            );
        }
    }
}
