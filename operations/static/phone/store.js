// What the phone keeps: the server's last data, and the queue of entries in the order they were made.
// A later release must still open both, so their shapes only ever gain fields.

const opened = new Promise((resolve, reject) => {
  const request = indexedDB.open("harutee", 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("data");
    request.result.createObjectStore("queue", { keyPath: "place", autoIncrement: true });
  };
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});

async function transact(mode, work) {
  const transaction = (await opened).transaction(["data", "queue"], mode, { durability: "strict" });
  const requests = work(transaction.objectStore("data"), transaction.objectStore("queue"));
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  return requests.map((request) => request.result);
}

export async function read() {
  const [data, queue] = await transact("readonly", (data, queue) => [data.get("latest"), queue.getAll()]);
  return { data, queue };
}

export const enqueue = (entry) => transact("readwrite", (_, queue) => [queue.add(entry)]);

const rewrite = (data, change) => {
  const stored = data.get("latest");
  stored.onsuccess = () => change(stored.result);
  return stored;
};

// Together, so that a confirmed entry is always either in the data or in the queue.
// What the server said of an entry stays with its maker until it has been read.
export const keep = ({ caveats = [], ...latest }, confirmed = []) =>
  transact("readwrite", (data, queue) => [
    rewrite(data, (old) => {
      const unread = old?.user === latest.user ? old.notices ?? [] : [];
      data.put({ ...latest, notices: [...unread, ...caveats.map((text) => ({ entry: confirmed[0], text }))] }, "latest");
    }),
    ...confirmed.map(({ place }) => queue.delete(place)),
  ]);

export const dismiss = (count) =>
  transact("readwrite", (data) => [rewrite(data, (old) => old && data.put({ ...old, notices: old.notices.slice(count) }, "latest"))]);

export const clear = () => transact("readwrite", (data, queue) => [data.clear(), queue.clear()]);
