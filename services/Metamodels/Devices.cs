using Nestor.Hosting.Services;
using Nestor.Learning;

namespace Nestor.Metamodels;

/// <summary>The one device setting: a spec's, or else this service's.</summary>
internal sealed class Devices
{
    public DeviceChoice Own { get; } = Enum.Parse<DeviceChoice>(Setting.Choice("NESTOR_DEVICE", "auto", "cpu", "cuda") ?? "auto", ignoreCase: true);

    public DeviceChoice For(Device asked) => asked switch
    {
        Device.Cpu => DeviceChoice.Cpu,
        Device.Cuda => DeviceChoice.Cuda,
        _ => Own,
    };
}
