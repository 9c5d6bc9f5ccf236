using Microsoft.Extensions.Logging;

namespace Tidemark.Kafka.Runtime;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Worker {Worker} starts.\n{Plan}")]
    public static partial void Starting(this ILogger logger, string worker, string plan);

    [LoggerMessage(2, LogLevel.Warning, "Waiting for {What}.")]
    public static partial void Waiting(this ILogger logger, string what);

    [LoggerMessage(40, LogLevel.Warning, "{Sign}")]
    public static partial void InputLooksWrong(this ILogger logger, string sign);

    [LoggerMessage(3, LogLevel.Information, "Created the topic {Topic}.")]
    public static partial void CreatedTopic(this ILogger logger, string topic);

    [LoggerMessage(4, LogLevel.Information, "Rebalance: {Change} {Count} partitions, and now has {Total}.")]
    public static partial void Rebalanced(this ILogger logger, string change, int count, int total);

    [LoggerMessage(5, LogLevel.Information, "Restored {Tasks} partitions with {Entries} open keys and windows in {Milliseconds} ms.")]
    public static partial void Restored(this ILogger logger, int tasks, long entries, long milliseconds);

    [LoggerMessage(6, LogLevel.Information, "A commit was aborted, and will be tried again: {Reason}")]
    public static partial void CommitRetried(this ILogger logger, string reason);

    [LoggerMessage(7, LogLevel.Warning, "A commit failed, so the worker goes back to the last one that succeeded. Nothing is lost. The cause: {Reason}")]
    public static partial void CommitFailed(this ILogger logger, string reason);

    [LoggerMessage(8, LogLevel.Information, "Worker {Worker} is gone. Ending any transaction that it left open.")]
    public static partial void Fencing(this ILogger logger, string worker);

    [LoggerMessage(9, LogLevel.Warning, "The group's offset for {Task} was moved from {Stored} to {Committed}. Reading on from {Position}: an offset may skip records, but only a reset reads them again.")]
    public static partial void OffsetMoved(this ILogger logger, string task, long stored, long committed, long position);

    [LoggerMessage(15, LogLevel.Warning, "The fetch of {Task} has stopped. The worker hands its partitions back and joins the group again. Nothing is lost.")]
    public static partial void Rejoining(this ILogger logger, string task);

    [LoggerMessage(10, LogLevel.Warning, "Kafka client: {Message}")]
    public static partial void ClientWarning(this ILogger logger, string message);

    [LoggerMessage(11, LogLevel.Debug, "Kafka client: {Message}")]
    public static partial void ClientDetail(this ILogger logger, string message);

    [LoggerMessage(12, LogLevel.Information, "Stopped. Open windows stay open, for whichever worker reads their partitions next.")]
    public static partial void Stopped(this ILogger logger);

    [LoggerMessage(13, LogLevel.Warning, "Could not delete what has been read from the shuffle topics: {Reason}")]
    public static partial void TrimFailed(this ILogger logger, string reason);

    [LoggerMessage(14, LogLevel.Information, "librdkafka's batch calls are not to be had here, so records are read one by one, which is slower.")]
    public static partial void NoBatchCalls(this ILogger logger);
}

/// <summary>Lets a recurring message through at most once in an interval, unless its text changes.</summary>
internal sealed class LogThrottle(TimeProvider time)
{
    private static readonly TimeSpan Repeat = TimeSpan.FromSeconds(30), AtMost = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private string? _last;
    private long _at;

    public bool Allows(string message)
    {
        lock (_gate)
        {
            if (_last is not null && time.GetElapsedTime(_at) < (message == _last ? Repeat : AtMost))
            {
                return false;
            }

            (_last, _at) = (message, time.GetTimestamp());
            return true;
        }
    }
}
