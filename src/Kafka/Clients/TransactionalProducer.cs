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
    private readonly Refusals _refusals;

    public TransactionalProducer(IProducer<byte[]?, byte[]?> producer, TimeSpan timeout, BatchPacer pacer, IReadOnlyDictionary<string, int> sizeLimits, bool direct)
    {
        (_producer, _timeout, _pacer, _refusals) = (producer, timeout, pacer, new(sizeLimits));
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
        _refusals.Clear();
        _direct?.Clear();
        _pacer.Clear();
        Call(_producer.BeginTransaction);
    }

    public void Produce(OutputTopic topic, int partition, in RecordBytes record)
    {
        _refusals.Note(topic.Name, record);
        while (!_pacer.TryAdd(topic, partition, record.Size))
        {
            QueueHeld();
            AwaitEarlierBatches();
            _producer.Flush(Moment);
            _pacer.Clear();
        }

        if (_direct is not null && record.Headers.IsEmpty)
        {
            if (!_direct.HasRoomFor(topic.Name))
            {
                QueueHeld();
            }

            _direct.Hold(topic.Name, partition, record);
            return;
        }

        QueueHeld();
        ErrorCode code = Queue(topic.Name, partition, record);
        if (code == ErrorCode.Local_QueueFull)
        {
            Deliver(left: 1);
            code = Queue(topic.Name, partition, record);
        }

        Check(topic.Name, code);
    }

    public void Flush()
    {
        QueueHeld();
        Deliver(left: 0);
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

    private void QueueHeld()
    {
        while (_direct is { Count: > 0 and int held })
        {
            ErrorCode code = _direct.Queue();
            if (code == ErrorCode.Local_QueueFull && (_direct.Count < held || _producer.Flush(TimeSpan.Zero) > 0))
            {
                Deliver(left: _direct.Count);
            }
            else
            {
                Check(_direct.Topic, code);
            }
        }
    }

    private void Check(string topic, ErrorCode code)
    {
        if (code == ErrorCode.Local_State)
        {
            // An earlier record has failed the transaction, and only a transactional call tells how.
            Commit();
        }

        if (code != ErrorCode.NoError)
        {
            // A new producer also learns of partitions that this one does not know.
            throw (Exception?)_refusals.Explain(new Error(code)) ?? new ClusterUnavailableException($"could not write to {topic}: {new Error(code).Reason}");
        }
    }

    // One long flush would look only every 10 ms whether it is done.
    private void Deliver(int left)
    {
        AwaitEarlierBatches();
        long deadline = Environment.TickCount64 + (long)_timeout.TotalMilliseconds;
        for (int round = 0; _producer.Flush(Moment * (1 + (round / QuietRounds))) > 0; round++)
        {
            if (Environment.TickCount64 > deadline)
            {
                throw new ClusterUnavailableException("the brokers did not take the transaction's records in time");
            }
        }

        _pacer.Clear(left);
    }

    // A flush that waits would make the latest records ready to go too. With a slow broker that cannot be helped.
    private void AwaitEarlierBatches()
    {
        for (int round = 0; round < QuietRounds && _producer.Flush(TimeSpan.Zero) > _pacer.Records; round++)
        {
            Thread.Sleep(Moment);
        }
    }

    private ErrorCode Queue(string topic, int partition, in RecordBytes record)
    {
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
            throw _refusals.Explain(failure.Error)
                ?? (failure is KafkaTxnRequiresAbortException ? new TransactionFailedException(failure.Error.Reason, failure) : KafkaErrors.Sort("commit", failure));
        }
    }
}
