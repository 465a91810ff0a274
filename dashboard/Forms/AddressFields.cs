using Google.Protobuf;
using Microsoft.AspNetCore.Components;
using Microsoft.AspNetCore.WebUtilities;

namespace Nestor.Dashboard.Forms;

/// <summary>An upload and the settings by which it is read live in the address, each under its field's name.</summary>
internal static class AddressFields
{
    public static string[] ScenarioSettings { get; } = FileChange.SettingsOf(ScenariosSpec.Descriptor);

    public static string[] HistorySettings { get; } =
    [
        .. CalibrateMarketRequest
            .Descriptor.Fields.InDeclarationOrder()
            .Select(each => each.Name)
            .Except(["file", "sha256"]),
    ];

    public static CalibrateMarketRequest History(string query) =>
        new CalibrateMarketRequest().FromQuery(query, ["file", "sha256", .. HistorySettings]);

    public static string Query(this NavigationManager navigation) => new Uri(navigation.Uri).Query;

    public static string? Field(this NavigationManager navigation, string name) =>
        QueryHelpers.ParseQuery(navigation.Query()).GetValueOrDefault(name).FirstOrDefault();

    /// <summary>Empty text removes one.</summary>
    public static void SetFields(this NavigationManager navigation, params (string Name, string? Text)[] fields) =>
        navigation.NavigateTo(
            navigation.GetUriWithQueryParameters(
                fields.ToDictionary(
                    field => field.Name,
                    field => (object?)(string.IsNullOrWhiteSpace(field.Text) ? null : field.Text)
                )
            ),
            replace: true
        );

    /// <exception cref="Grpc.Core.RpcException">
    /// INVALID_ARGUMENT, with each value that does not fit its field.
    /// </exception>
    public static T FromQuery<T>(this T message, string? query, params string[] fields)
        where T : IMessage
    {
        Fault[] faults =
        [
            .. QueryHelpers
                .ParseQuery(query)
                .Where(pair => fields.Contains(pair.Key))
                .Select(pair => message.Set(pair.Key, pair.Value[0] ?? ""))
                .OfType<Fault>(),
        ];
        if (faults.Length > 0)
        {
            throw FaultStatus.ToException(faults);
        }

        return message;
    }
}
