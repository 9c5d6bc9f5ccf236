using System.Runtime.ExceptionServices;
using Confluent.Kafka;
using Microsoft.Extensions.Logging;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Runtime;
using Tidemark.Kafka.Setup;

namespace Tidemark.Kafka.Clients;

/// <summary>
/// librdkafka must never fetch from a position of its own, which may lie among deleted records: a fetch that is out of range
/// ends for good, and only a new assignment starts it again. So a partition is paused unless it has just been given an offset.
/// </summary>
internal sealed class GroupConsumer : IGroupConsumer, IFetchTarget, IDisposable
{
    // A new partition's fetch also refuses a seek, for the moment that it takes to start.
    private const long StartPatience = 2000;

    private readonly IConsumer<byte[]?, byte[]?> _consumer;
    private readonly Dictionary<string, InputTopic> _topics;
    private readonly RecordFetcher _fetcher;
    private readonly ClientLog _log;
    private readonly ILogger _logger;
    private readonly object _gate = new();
    private readonly Dictionary<TaskId, long> _refusedSince = [];
    private IGroupListener? _listener;
    private ExceptionDispatchInfo? _failure;
    private bool _woken, _isRejoining;

    public GroupConsumer(Dictionary<string, string> properties, JobLayout layout, ClientLog log, ILogger logger, bool useBatches)
    {
        (_log, _logger) = (log, logger);
        _topics = layout.Inputs.ToDictionary(topic => topic.Name);
        _consumer = new ConsumerBuilder<byte[]?, byte[]?>(properties)
            .SetLogHandler(log.OnLog)
            .SetErrorHandler((_, error) => OnError(error.IsFatal ? ErrorCode.Local_Fatal : error.Code, error.Reason))
            .SetPartitionsAssignedHandler((_, partitions) =>
            {
                Rebalance(listener => listener.OnAssigned([.. partitions.Select(IdOf)]), partitions);

                // The task sets the real position once it is restored. Until then, too early does no harm and too late could.
                return partitions.Select(partition => new TopicPartitionOffset(partition, Offset.Beginning));
            })
            .SetPartitionsRevokedHandler((_, partitions) => Rebalance(listener => listener.OnRevoked([.. partitions.Select(offset => IdOf(offset.TopicPartition))])))
            .SetPartitionsLostHandler((_, _) => Rebalance(listener => listener.OnLost()))
            .Build();
        _fetcher = (useBatches ? BatchFetcher.TryCreate(_consumer, this) : null) ?? new RecordFetcher(_consumer, this);
        if (_fetcher is not BatchFetcher)
        {
            logger.NoBatchCalls();
        }

        _consumer.Subscribe(_topics.Keys);
    }

    /// <summary>As of the last rebalance. Read at any other time it could be blank, and the broker fences no commit that names no member.</summary>
    public object Membership { get; private set; } = null!;

    public void Poll(TimeSpan wait, int maxRecords, IGroupListener listener)
    {
        _listener = listener;
        bool mayWait = (maxRecords == 0 || _fetcher.Drain(maxRecords) == 0) && wait > TimeSpan.Zero;
        if (mayWait && !TakeWake(maxRecords == 0 ? wait : TimeSpan.Zero) && maxRecords > 0)
        {
            _fetcher.Await((int)wait.TotalMilliseconds);
        }

        _failure?.Throw();

        // Subscribing any sooner would cancel the leaving, if that had to wait for a rebalance.
        if (_isRejoining && _consumer.Assignment.Count == 0)
        {
            _isRejoining = false;
            _consumer.Subscribe(_topics.Keys);
        }
    }

    public void Pause(TaskId task) => Try(() => _consumer.Pause([new(task.Topic.Name, task.Partition)]));

    public bool TryReadFrom(TaskId task, long offset)
    {
        try
        {
            var position = new TopicPartitionOffset(task.Topic.Name, task.Partition, offset);
            _consumer.Seek(position);
            _consumer.Resume([position.TopicPartition]);

            // A broker's thread with nothing to fetch sleeps for a second. A seek wakes it, and a resume does not.
            Try(() => _consumer.Seek(position));
            _refusedSince.Remove(task);
            return true;
        }
        catch (KafkaException refusal)
        {
            long now = Environment.TickCount64;
            if (refusal.Error.Code == ErrorCode.Local_State && !_refusedSince.TryAdd(task, now) && now - _refusedSince[task] > StartPatience)
            {
                Rejoin(task);
            }

            return false;
        }
    }

    public void Rejoin(TaskId silent)
    {
        if (!_isRejoining)
        {
            _isRejoining = true;
            _logger.Rejoining(silent.ToString());
            _consumer.Unsubscribe();
        }
    }

    public void Wake()
    {
        lock (_gate)
        {
            _woken = true;
            Monitor.Pulse(_gate);
        }

        _fetcher.Wake();
    }

    public IRecordSink? SinkFor(string topic, int partition) => _topics.TryGetValue(topic, out InputTopic? input) ? _listener?.SinkFor(new(input, partition)) : null;

    public void OnError(ErrorCode code, string reason)
    {
        // The last three would have librdkafka skip records, or ask for them for ever.
        if (KafkaErrors.IsDenial(code) || code is ErrorCode.Local_Fatal or ErrorCode.InvalidSessionTimeout or ErrorCode.InconsistentGroupProtocol
            or ErrorCode.Local_BadCompression or ErrorCode.Local_NotImplemented or ErrorCode.Local_BadMsg)
        {
            _failure ??= ExceptionDispatchInfo.Capture(new JobFailedException($"The consumer cannot go on: {reason}"));
        }

        _log.Warn(reason);
    }

    /// <summary>Leaves the group, so that the others need not wait for the session to time out.</summary>
    public void Dispose()
    {
        _listener = null;
        _fetcher.Dispose();
        Try(_consumer.Close);
        _consumer.Dispose();
    }

    private static bool Try(Action call)
    {
        try
        {
            call();
            return true;
        }
        catch (KafkaException)
        {
            return false;
        }
    }

    private bool TakeWake(TimeSpan wait)
    {
        lock (_gate)
        {
            bool woken = _woken || (wait > TimeSpan.Zero && Monitor.Wait(_gate, wait));
            _woken = false;
            return woken;
        }
    }

    private TaskId IdOf(TopicPartition partition) => new(_topics[partition.Topic], partition.Partition);

    // This runs under librdkafka's own frames, through which nothing may be thrown.
    private void Rebalance(Action<IGroupListener> change, List<TopicPartition>? gained = null)
    {
        try
        {
            if (_listener is not null && _failure is null)
            {
                Membership = _consumer.ConsumerGroupMetadata;
                _refusedSince.Clear();
                Try(() => _consumer.Pause([.. _consumer.Assignment, .. gained ?? []]));
                change(_listener);
                Wake();
            }
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
        }
    }
}
