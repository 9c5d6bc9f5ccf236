using System.Buffers.Binary;
using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;

namespace Tidemark.Integration.Support;

/// <summary>Requests of Kafka's protocol, by their API keys.</summary>
public enum Request
{
    Produce = 0,
    Fetch = 1,
    ListOffsets = 2,
    OffsetFetch = 9,
    JoinGroup = 11,
    SyncGroup = 14,
    CreateTopics = 19,
    DeleteTopics = 20,
    InitProducerId = 22,
    AddPartitionsToTxn = 24,
    AddOffsetsToTxn = 25,
    EndTxn = 26,
    TxnOffsetCommit = 28,
    DeleteGroups = 42,
}

/// <summary>The network between a worker and a single broker on loopback. It can be cut, and can delay a kind of request or lose its reply.</summary>
internal sealed class BrokerProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<Request, Func<Task>> _delays = [];
    private readonly ConcurrentDictionary<Request, TaskCompletionSource> _losses = [];
    private readonly int _brokerPort, _port;
    private volatile CancellationTokenSource _link = new();

    public BrokerProxy(TestBroker broker)
    {
        _listener.Start();
        (_brokerPort, _port) = (IPEndPoint.Parse(broker.Address).Port, ((IPEndPoint)_listener.LocalEndpoint).Port);
        _ = Task.Run(AcceptAsync);
    }

    public string Address => $"127.0.0.1:{_port}";

    /// <summary>Drops every connection, and each new one, until <see cref="Mend"/>.</summary>
    public void Cut() => _link.Cancel();

    public void Mend() => _link = new();

    public void Slow(Request kind, double seconds) => _delays[kind] = () => Task.Delay(TimeSpan.FromSeconds(seconds));

    /// <summary>Keeps such requests from the broker until released. It gets them then even if their sender has given up.</summary>
    public HeldRequests Hold(Request kind)
    {
        var held = new HeldRequests();
        _delays[kind] = held.WaitAsync;
        return held;
    }

    /// <summary>The next such request takes effect, and loses its reply and its connection. The task ends when one has.</summary>
    public Task LoseReplyAsync(Request kind) =>
        (_losses[kind] = new(TaskCreationOptions.RunContinuationsAsynchronously)).Task.WaitAsync(Eventually.Deadline, Eventually.Cancel);

    public void Dispose()
    {
        Cut();
        _listener.Dispose();
    }

    private static async Task<byte[]> ReadFrameAsync(Stream from, CancellationToken cancel)
    {
        byte[] frame = new byte[4];
        await from.ReadExactlyAsync(frame, cancel);
        Array.Resize(ref frame, 4 + BinaryPrimitives.ReadInt32BigEndian(frame));
        await from.ReadExactlyAsync(frame.AsMemory(4), cancel);
        return frame;
    }

    private static byte[] Advertised(int port) => [.. "127.0.0.1"u8, 0, 0, (byte)(port >> 8), (byte)port];

    // This and the relays end by an exception, when their socket closes.
    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(), _link.Token);
        }
    }

    private async Task RelayAsync(TcpClient accepted, CancellationToken cut)
    {
        using TcpClient client = accepted, broker = new() { NoDelay = true };
        client.NoDelay = true;
        await broker.ConnectAsync(IPAddress.Loopback, _brokerPort, cut);
        var kinds = new ConcurrentDictionary<int, Request>();
        await Task.WhenAny(RequestsAsync(client.GetStream(), broker.GetStream(), kinds, cut), RepliesAsync(broker.GetStream(), client.GetStream(), kinds, cut));
    }

    private async Task RequestsAsync(Stream client, Stream broker, ConcurrentDictionary<int, Request> kinds, CancellationToken cut)
    {
        while (true)
        {
            byte[] frame = await ReadFrameAsync(client, cut);
            Request kind = kinds[BinaryPrimitives.ReadInt32BigEndian(frame.AsSpan(8))] = (Request)BinaryPrimitives.ReadInt16BigEndian(frame.AsSpan(4));
            await (_delays.GetValueOrDefault(kind)?.Invoke() ?? Task.CompletedTask);
            await broker.WriteAsync(frame, cut);
        }
    }

    private async Task RepliesAsync(Stream broker, Stream client, ConcurrentDictionary<int, Request> kinds, CancellationToken cut)
    {
        while (true)
        {
            byte[] frame = await ReadFrameAsync(broker, cut);
            if (kinds.TryRemove(BinaryPrimitives.ReadInt32BigEndian(frame.AsSpan(4)), out Request kind) && _losses.TryRemove(kind, out TaskCompletionSource? lost))
            {
                lost.SetResult();
                return;
            }

            // Clients go on to the address that the broker names, so that must be this one.
            for (int at; (at = frame.AsSpan().IndexOf(Advertised(_brokerPort))) >= 0;)
            {
                Advertised(_port).CopyTo(frame, at);
            }

            await client.WriteAsync(frame, cut);
        }
    }
}

internal sealed class HeldRequests
{
    private readonly TaskCompletionSource _first = new(TaskCreationOptions.RunContinuationsAsynchronously), _released = new();

    public Task FirstAsync() => _first.Task.WaitAsync(Eventually.Deadline, Eventually.Cancel);

    public void Release() => _released.SetResult();

    public Task WaitAsync()
    {
        _first.TrySetResult();
        return _released.Task;
    }
}
