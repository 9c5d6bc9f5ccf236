using System.Text;
using Confluent.Kafka;
using Tidemark.Bytes;
using Tidemark.Kafka.Cluster;
using Tidemark.Kafka.Records;
using Tidemark.Kafka.Setup;

namespace Tidemark.Kafka.Clients;

internal sealed class TransactionalProducer : ITransactionalProducer
{
    private const int QuietRounds = 20;

    private static readonly TimeSpan InitTimeout = TimeSpan.FromSeconds(10), Moment = TimeSpan.FromMilliseconds(1);

    private readonly IProducer<byte[]?, byte[]?> _producer;
    private readonly DirectProducer? _direct;
    private readonly TimeSpan _timeout;
    private readonly BatchPacer _pacer;
    private readonly IReadOnlyDictionary<string, int> _sizeLimits;

    // The largest record of this transaction in each topic, to say which one a broker refused.
    private readonly Dictionary<string, int> _largest = [];

    // Likewise, the topics that were given a record with no key.
    private readonly HashSet<string> _keyless = [];

    public TransactionalProducer(IProducer<byte[]?, byte[]?> producer, TimeSpan timeout, BatchPacer pacer, IReadOnlyDictionary<string, int> sizeLimits, bool direct)
    {
        (_producer, _timeout, _pacer, _sizeLimits) = (producer, timeout, pacer, sizeLimits);
        try
        {
            producer.InitTransactions(InitTimeout);
            _direct = direct ? DirectProducer.TryCreate(producer) : null;
        }
        catch (KafkaException failure)
        {
            producer.Dispose();
            throw KafkaErrors.Sort("start transactions", failure);
        }
    }

    public void Begin()
    {
        _largest.Clear();
        _keyless.Clear();
        _pacer.Clear();
        Call(_producer.BeginTransaction);
    }

    public void Produce(OutputTopic topic, int partition, in RecordBytes record)
    {
        int size = record.Key.Length + record.Value.Length + record.Headers.Length;
        if (size > 256 && size > _largest.GetValueOrDefault(topic.Name))
        {
            _largest[topic.Name] = size;
        }

        if (record.Key.IsEmpty)
        {
            _keyless.Add(topic.Name);
        }

        if (!_pacer.Fits(topic, partition, size))
        {
            AwaitDelivery(butFor: _pacer.Records);
            _producer.Flush(Moment);
            _pacer.Clear();
        }

        ErrorCode code = Queue(topic.Name, partition, record);
        if (code == ErrorCode.Local_QueueFull)
        {
            Flush();
            code = Queue(topic.Name, partition, record);
        }

        _pacer.Add(topic, partition, size);
        if (code == ErrorCode.Local_State)
        {
            // An earlier record has failed the transaction, and only a transactional call tells how.
            Commit();
        }

        if (code != ErrorCode.NoError)
        {
            // A new producer also learns of partitions that this one does not know.
            throw (Exception?)RefusalOf(new Error(code)) ?? new ClusterUnavailableException($"could not write to {topic.Name}: {new Error(code).Reason}");
        }
    }

    public void Flush()
    {
        AwaitDelivery(butFor: _pacer.Records);
        AwaitDelivery(butFor: 0);
        _pacer.Clear();
    }

    public void SendOffsets(IReadOnlyDictionary<TaskId, long> offsets, object membership) => Call(() => _producer.SendOffsetsToTransaction(
        offsets.Select(offset => new TopicPartitionOffset(offset.Key.Topic.Name, offset.Key.Partition, offset.Value)), (IConsumerGroupMetadata)membership, _timeout));

    public void Commit() => Call(() => _producer.CommitTransaction(_timeout));

    public void Abort()
    {
        try
        {
            _producer.AbortTransaction(_timeout);
        }
        catch (KafkaException failure)
        {
            throw new ClusterUnavailableException($"could not abort a transaction: {failure.Error.Reason}", failure);
        }
    }

    public void Dispose()
    {
        _direct?.Dispose();
        _producer.Dispose();
    }

    private static Headers Decode(ReadOnlySpan<byte> encoded)
    {
        var headers = new Headers();
        for (var reader = new ByteReader(encoded); !reader.AtEnd;)
        {
            RecordHeaders.Read(ref reader, out ReadOnlySpan<byte> name, out ReadOnlySpan<byte> value);
            headers.Add(Encoding.UTF8.GetString(name), RecordBytes.ToArray(value));
        }

        return headers;
    }

    // One long flush would look only every 10 ms whether it is done, and would make the records that may stay ready to go.
    private void AwaitDelivery(long butFor)
    {
        long deadline = Environment.TickCount64 + (long)_timeout.TotalMilliseconds;
        for (int round = 0; _producer.Flush(butFor == 0 || round > QuietRounds ? Moment * (1 + (round / QuietRounds)) : TimeSpan.Zero) > butFor; round++)
        {
            if (butFor > 0 && round <= QuietRounds)
            {
                Thread.Sleep(Moment);
            }

            if (Environment.TickCount64 > deadline)
            {
                throw new ClusterUnavailableException("the brokers did not take the transaction's records in time");
            }
        }
    }

    private ErrorCode Queue(string topic, int partition, in RecordBytes record)
    {
        if (_direct is not null && record.Headers.IsEmpty)
        {
            return _direct.Produce(topic, partition, record);
        }

        try
        {
            _producer.Produce(
                new TopicPartition(topic, partition),
                new() { Key = RecordBytes.ToArray(record.Key), Value = RecordBytes.ToArray(record.Value), Headers = Decode(record.Headers) });
            return ErrorCode.NoError;
        }
        catch (KafkaException failure)
        {
            return failure.Error.Code;
        }
    }

    private void Call(Action call)
    {
        try
        {
            call();
        }
        catch (KafkaException failure)
        {
            throw RefusalOf(failure.Error)
                ?? (failure is KafkaTxnRequiresAbortException ? new TransactionFailedException(failure.Error.Reason, failure) : KafkaErrors.Sort("commit", failure));
        }
    }

    private JobFailedException? RefusalOf(Error error)
    {
        const string Safe = "Nothing is lost: the job carries on from its last commit when it is started again.";
        if (error.Code is ErrorCode.MsgSizeTooLarge or ErrorCode.RecordListTooLarge && _largest.Count > 0)
        {
            (string topic, int size) = _largest.MaxBy(largest => (double)largest.Value / _sizeLimits.GetValueOrDefault(largest.Key, 1 << 20));
            string limit = _sizeLimits.TryGetValue(topic, out int bytes) ? $", whose max.message.bytes is {bytes}" : "";
            return new($"A record of {size} bytes is too large for the topic {topic}{limit}. Raise that, and message.max.bytes if it is set under Kafka. {Safe}");
        }

        if (error.Code == ErrorCode.InvalidRecord && _keyless.Count > 0)
        {
            return new($"A broker refused the job's records for {string.Join(" or ", _keyless)}: {error.Reason}. "
                + $"Some have no key, which a compacted topic does not take. Set that topic's cleanup.policy to delete. {Safe}");
        }

        return KafkaErrors.IsDenial(error.Code) || error.Code is ErrorCode.MsgSizeTooLarge or ErrorCode.InvalidRecord or ErrorCode.InvalidTimestamp
            ? new($"A broker refused the job's records: {error.Reason}. Check the topics' settings and the job's access rights. {Safe}")
            : null;
    }
}
