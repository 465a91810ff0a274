using NATS.Client.JetStream.Models;

namespace Nestor.Hosting.Nats;

/// <summary>JetStream's numbers for its errors.</summary>
internal static class ErrorCodes
{
    public const int NoMessage = 10037,
        AlreadyDeleted = 10043,
        DeleteFailed = 10057,
        NoStream = 10059,
        WrongLastSequence = 10071,
        WrongLastSequenceToo = 10164;
    private const int AccountLimit = 10002,
        NoPeers = 10005,
        ServerLimit = 10023,
        NoStorage = 10047,
        StoreFailed = 10077;

    public static bool IsFull(ApiError error) =>
        error.ErrCode is AccountLimit or ServerLimit or NoStorage
        || (error.ErrCode == StoreFailed && error.Description?.Contains("closed") != true);

    /// <summary>A cluster that is still forming has no peers to offer, and says so as a bad request.</summary>
    public static bool IsPermanent(ApiError error) => error.Code is 400 or 403 && error.ErrCode != NoPeers;
}
