using NATS.Client.JetStream.Models;

namespace Nestor.Hosting.Nats;

/// <summary>JetStream's numbers for its errors.</summary>
internal static class ErrorCodes
{
    public const int NoMessage = 10037;
    public const int AlreadyDeleted = 10043;
    public const int DeleteFailed = 10057;
    public const int NoStream = 10059;
    public const int WrongLastSequence = 10071;
    public const int WrongLastSequenceToo = 10164;
    private const int AccountLimit = 10002;
    private const int NoPeers = 10005;
    private const int InsufficientResources = 10023;
    private const int NoStorage = 10047;
    private const int StoreFailed = 10077;

    public static bool IsFull(ApiError error) =>
        error.ErrCode is AccountLimit or NoStorage
        || (error.ErrCode == StoreFailed && error.Description?.Contains("closed") != true);

    /// <summary>
    /// "Insufficient resources" is how a write is refused at the server's limit. To any other call it may only mean that
    /// too few peers are up.
    /// </summary>
    public static bool IsFullForWrite(ApiError error) => error.ErrCode == InsufficientResources || IsFull(error);

    /// <summary>A cluster that is still forming has no peers to offer, and says so as a bad request.</summary>
    public static bool IsPermanent(ApiError error) => error.Code is 400 or 403 && error.ErrCode != NoPeers;
}
